using Rondo.Contract;

namespace Rondo.Kubernetes.Tests;

public sealed class ApiServerLibraryTests(Installation installation, ApiServerLibraryTests.Shared shared)
    : LibraryContract, IClassFixture<ApiServerLibraryTests.Shared>
{
    internal override async Task<ILibraryHost> HostAsync() =>
        shared.Library ??= await KubernetesLibrary.StartAsync(await installation.OriginAsync(), "library");

    public sealed class Shared : IAsyncDisposable
    {
        internal KubernetesLibrary? Library { get; set; }

        public ValueTask DisposeAsync() => Library?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
