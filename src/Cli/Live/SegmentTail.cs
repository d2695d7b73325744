namespace Rondo.Cli.Live;

/// <summary>Reads the files that MediaMTX records one connection in, while they are written, and deletes each when it is read.</summary>
internal sealed class SegmentTail(string folder) : IDisposable
{
    /// <summary>MediaMTX adds this to a file's name once it is whole.</summary>
    public const string Whole = ".whole";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    /// <summary>Within one connection, a file is begun as the one before is closed.</summary>
    private static readonly TimeSpan NextFile = TimeSpan.FromMilliseconds(400);

    private FileStream? _file;
    private string _path = "";

    /// <summary>The oldest, by the name that it is written under; null when there is none.</summary>
    public static string? FirstIn(string folder) => Directory.Exists(folder)
        ? Directory.GetFiles(folder).Min(StringComparer.Ordinal)?.Replace(Whole, "", StringComparison.Ordinal)
        : null;

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancel)
    {
        var waited = TimeSpan.Zero;
        while (_file is not null || TryOpenNext() || waited < NextFile)
        {
            var isWhole = File.Exists(_path + Whole);
            if (_file is not null && await _file.ReadAsync(buffer, cancel) is > 0 and var length)
            {
                return length;
            }

            if (_file is not null && isWhole)
            {
                Dispose();
                continue;
            }

            waited += _file is null ? Poll : TimeSpan.Zero;
            await Task.Delay(Poll, cancel);
        }

        return 0;
    }

    public void Dispose()
    {
        if (_file is not null)
        {
            _file.Dispose();
            _file = null;
            File.Delete(_path);
            File.Delete(_path + Whole);
        }
    }

    private bool TryOpenNext()
    {
        if (FirstIn(folder) is not { } path)
        {
            return false;
        }

        try
        {
            _path = path;
            _file = new(File.Exists(path) ? path : path + Whole, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            return true;
        }
        catch (FileNotFoundException)
        {
            // It has just been renamed.
            return false;
        }
    }
}
