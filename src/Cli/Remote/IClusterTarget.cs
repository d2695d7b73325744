using Rondo.Api.Objects;

namespace Rondo.Cli.Remote;

/// <summary>A running cluster that a command talks to: under <c>rondo up</c>, or on Kubernetes.</summary>
internal interface IClusterTarget : IDisposable
{
    /// <summary>The cluster's admin site, reachable from here until this is disposed.</summary>
    /// <param name="localPort">Where to forward it to, if it must be; 0 for any port.</param>
    Task<AdminClient> OpenAdminAsync(int localPort, CancellationToken cancel);

    Task<IReadOnlyList<MediaObject>> ListAsync(CancellationToken cancel);

    Task<MediaObject?> FindAsync(string name, CancellationToken cancel);

    /// <summary>Creates or replaces an object. A <c>path</c> source is a full path on this machine.</summary>
    /// <returns>The object as it was taken, with its generation.</returns>
    Task<MediaObject> PutAsync(MediaObject resource, Terminal terminal, CancellationToken cancel);

    Task RemoveAsync(string name, CancellationToken cancel);

    /// <summary>Where viewers connect.</summary>
    Task<string> ViewerUrlAsync(CancellationToken cancel);
}
