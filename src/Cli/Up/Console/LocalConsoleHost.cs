using Rondo.Cli.Up.Objects;
using Rondo.Library;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

internal sealed class LocalConsoleHost(LocalControl control, UpSettings settings) : IConsoleHost
{
    public Uri Viewer => new(settings.LoopbackUrl);

    public string PublicUrl => control.ViewerUrl;

    public IEnumerable<(string Name, ReadOnlyMemory<byte> Key)>? SigningKeys => control.Cluster.Spec.Playback.Signing is null
        ? null
        : control.SigningKeys?.Select(pair => (pair.Key, (ReadOnlyMemory<byte>)pair.Value)) ?? [];

    public Fixed FixedOf(string name) => new LocalObjects(control).FixedOf(name);
}
