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
        if (!hasScreen || Console.IsOutputRedirected)
        {
            return;
        }

        try
        {
            using var browser = Process.Start(new ProcessStartInfo(url.AbsoluteUri) { UseShellExecute = true });
        }
        catch (Win32Exception)
        {
            // The address is on the screen to be opened by hand.
        }
    }
}
