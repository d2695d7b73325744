using System.ComponentModel;
using System.Diagnostics;

namespace Rondo.Cli.Processes;

internal static class Browser
{
    /// <summary>Does nothing in a script, or where there is no screen.</summary>
    public static void TryOpen(Uri url)
    {
        var hasScreen = !OperatingSystem.IsLinux()
            || (Environment.GetEnvironmentVariable("DISPLAY") ?? Environment.GetEnvironmentVariable("WAYLAND_DISPLAY")) is not null;
        try
        {
            using var browser = hasScreen && !Console.IsOutputRedirected
                ? Process.Start(new ProcessStartInfo(url.AbsoluteUri) { UseShellExecute = true })
                : null;
        }
        catch (Win32Exception)
        {
            // The address is on the screen to be opened by hand.
        }
    }
}
