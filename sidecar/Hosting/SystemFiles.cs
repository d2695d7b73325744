namespace Rondo.Sidecar.Hosting;

internal static class SystemFiles
{
    /// <summary>The trimmed text of a file under /proc or /sys; null when this system or container does not show it.</summary>
    public static string? TryRead(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path).Trim() : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
