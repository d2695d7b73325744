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

    private string[] Files => Directory.Exists(folder) ? Directory.GetFiles(folder) : [];

    /// <summary>What a connection that was cut off has left is no part of the next.</summary>
    public void DeleteEarlier() => Array.ForEach(Files, File.Delete);

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancel)
    {
        var waited = TimeSpan.Zero;
        while (_file is not null || TryOpenNext() || _path == "" || waited < NextFile)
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

            waited += _file is null && _path != "" ? Poll : TimeSpan.Zero;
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
        if (Files.Min(StringComparer.Ordinal)?.Replace(Whole, "", StringComparison.Ordinal) is not { } path)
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
