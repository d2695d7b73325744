using Microsoft.Extensions.Logging;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Driver;

#pragma warning disable CS9113, CS0067, CA1822 // The surface only; the bodies follow.
internal sealed class ClusterDriver(INodeChannels channels, IIngestLauncher launcher, TimeProvider time, ILogger log, DriverOptions options)
{
    public event Action<string>? ObjectChanged;

    public event Action? ClusterChanged;

    public void Configure(ClusterInputs inputs) => throw new NotImplementedException();

    public void Expect(IEnumerable<string> names) => throw new NotImplementedException();

    public ObjectOutcome Reconcile(MediaObject resource) => throw new NotImplementedException();

    public Removal Remove(MediaObject resource) => throw new NotImplementedException();

    public void Forget(string name) => throw new NotImplementedException();

    public ClusterObservation Observe() => throw new NotImplementedException();

    public Task StepAsync(CancellationToken cancel) => throw new NotImplementedException();

    public Task RunAsync(CancellationToken cancel) => throw new NotImplementedException();
}
