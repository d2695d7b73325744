namespace Rondo.Cli.Up;

/// <summary>A child's output. When the file is full it becomes NAME.1, and the one before that is dropped.</summary>
internal sealed class LogFile(string path)
{
    private const long MaxBytes = 8 << 20;

    private readonly Lock _lock = new();

    public string Path => path;

    public void Append(string line)
    {
        lock (_lock)
        {
            try
            {
                if (new FileInfo(path) is { Exists: true, Length: > MaxBytes })
                {
                    File.Move(path, path + ".1", overwrite: true);
                }

                File.AppendAllText(path, line + "\n");
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A full disk must not stop the child, which would block on its output.
            }
        }
    }
}
