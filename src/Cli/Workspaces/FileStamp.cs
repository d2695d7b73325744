namespace Rondo.Cli.Workspaces;

internal static class FileStamp
{
    /// <summary>A string that changes when the file does; null when there is no file. A symbolic link is followed.</summary>
    public static string? Of(string path) => Find(path) is { } file ? $"{file.Length}-{file.LastWriteTimeUtc.Ticks}" : null;

    /// <summary>Null when there is no file. A symbolic link is followed.</summary>
    public static long? SizeOf(string path) => Find(path)?.Length;

    private static FileInfo? Find(string path)
    {
        try
        {
            var file = new FileInfo(path);
            var target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true);
            return target is FileInfo { Exists: true } found ? found : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
