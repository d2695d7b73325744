using Rondo.Cli.Up.Objects;
using Rondo.Library;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Cli.Up.WebConsole;

internal sealed class LocalConsoleHost(LocalControl control, UpSettings settings) : IConsoleHost
{
    public Uri Viewer => new(settings.LoopbackUrl);

    public string PublicUrl => control.ViewerUrl;

    public Fixed FixedOf(string name) => new LocalObjects(control).FixedOf(name);
}
