namespace Rondo.Cli.Live;

/// <summary>Reads the files that MediaMTX records one connection in, while they are written, and deletes each when it is read.</summary>
internal sealed class SegmentTail(string folder, Func<Task<bool>> isConnected) : IDisposable
{
    /// <summary>MediaMTX adds this to a file's name once it is whole.</summary>
    public const string Whole = ".whole";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    /// <summary>MediaMTX forgets a connection a moment before it has written the last of it.</summary>
    private static readonly TimeSpan LastWrites = TimeSpan.FromMilliseconds(200);

    private FileStream? _file;
    private string _path = "";

    private string[] Files => Directory.Exists(folder) ? Directory.GetFiles(folder) : [];

    /// <summary>What a connection that was cut off has left is no part of the next.</summary>
    public void DeleteEarlier() => Array.ForEach(Files, File.Delete);

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancel)
    {
        for (var isGone = false; ; await Task.Delay(isGone ? LastWrites : Poll, cancel))
        {
            while (_file is not null || TryOpenNext())
            {
                var isWhole = File.Exists(_path + Whole);
                if (await _file!.ReadAsync(buffer, cancel) is > 0 and var length)
                {
                    return length;
                }

                if (isWhole)
                {
                    Dispose();
                }

                await Task.Delay(isWhole ? TimeSpan.Zero : Poll, cancel);
            }

            if (isGone)
            {
                return 0;
            }

            isGone = !await isConnected();
        }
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
