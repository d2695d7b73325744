using Grpc.Core;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Hosting;

internal static class Callers
{
    /// <summary>Keeps a node that faces viewers, or an ingest that reads strangers' files, from giving orders.</summary>
    public static void RequireControl(this ServerCallContext context)
    {
        if (context.GetHttpContext().Connection.ClientCertificate?.Subject != NodeCredentials.ControlSubject)
        {
            throw new RpcException(new Status(StatusCode.PermissionDenied, "Only control may make this call."));
        }
    }
}
