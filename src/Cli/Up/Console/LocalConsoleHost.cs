using Rondo.Api.Objects;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

internal sealed class LocalConsoleHost(LocalControl control, UpSettings settings) : IConsoleHost
{
    public Uri Viewer => new(settings.LoopbackUrl);

    public string PublicUrl => control.ViewerUrl;

    public IEnumerable<(string Name, ReadOnlyMemory<byte> Key)>? SigningKeys => control.Cluster.Spec.Playback.Signing is null
        ? null
        : control.SigningKeys?.Select(pair => (pair.Key, (ReadOnlyMemory<byte>)pair.Value)) ?? [];

    public IEnumerable<LibraryEntry> Library() => control.Store.Live.Select(pair => (Name: pair.Key, Status: pair.Value.Status()))
        .Select(item =>
            new LibraryEntry(item.Name, item.Status?.Title ?? "", item.Status?.Phase ?? ObjectPhase.Pending, item.Status?.Views ?? 0));
}
