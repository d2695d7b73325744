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

    /// <summary>Fails if the name is taken. Here and below, a <c>path</c> source is a full path on this machine.</summary>
    /// <returns>The object as it was taken, with its generation.</returns>
    Task<MediaObject> CreateAsync(MediaObject resource, Terminal terminal, CancellationToken cancel);

    /// <summary>Gives an object another source, and perhaps another title. The rest of its spec stays.</summary>
    Task<MediaObject> ReplaceSourceAsync(
        MediaObject existing, SourceSpec source, string? title, Terminal terminal, CancellationToken cancel);

    /// <summary>Call this when the new source plays. Deletes the copies that this command made of earlier ones.</summary>
    Task TidyAsync(CancellationToken cancel);

    Task RemoveAsync(string name, CancellationToken cancel);

    /// <summary>Where viewers connect.</summary>
    Task<string> ViewerUrlAsync(CancellationToken cancel);
}
