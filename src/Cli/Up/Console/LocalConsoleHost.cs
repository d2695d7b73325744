using Rondo.Api.Objects;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

internal sealed class LocalConsoleHost(LocalControl control, UpSettings settings) : IConsoleHost
{
    public Uri Viewer => new(settings.ViewerUrl);

    public IEnumerable<(string Name, ReadOnlyMemory<byte> Key)>? SigningKeys => control.Cluster.Spec.Playback.Signing is null
        ? null
        : control.SigningKeys?.Select(pair => (pair.Key, (ReadOnlyMemory<byte>)pair.Value)) ?? [];

    public IEnumerable<(string Name, ObjectPhase Phase)> Phases() =>
        control.Store.Live.Select(pair => (pair.Key, pair.Value.Status()?.Phase ?? ObjectPhase.Pending));
}
