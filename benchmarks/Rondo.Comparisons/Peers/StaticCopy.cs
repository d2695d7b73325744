using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Rondo.Cli.Load;

namespace Rondo.Comparisons.Peers;

/// <summary>Rondo's own playlists and chunks as plain files, so that nginx serves the same bytes.</summary>
internal static class StaticCopy
{
    private const int DontNeed = 4;

    /// <summary>Answers with the address of each media segment.</summary>
    public static async Task<List<Uri>> SaveAsync(LocalCluster cluster, string name, string root)
    {
        var master = new Uri(cluster.VodUrl(name));
        var segments = new List<Uri>();
        foreach (var playlist in Playlists.Tracks(await File.ReadAllTextAsync(await SaveAsync(master)))
            .SelectMany(variants => variants, (_, variant) => new Uri(master, variant.Uri)))
        {
            foreach (var piece in Playlists.Pieces(await File.ReadAllTextAsync(await SaveAsync(playlist))))
            {
                await SaveAsync(new(playlist, piece.Uri));
                segments.AddRange(piece.Duration > TimeSpan.Zero ? [new(playlist, piece.Uri)] : []);
            }
        }

        return segments;

        async Task<string> SaveAsync(Uri address)
        {
            var path = root + address.AbsolutePath;
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            await File.WriteAllBytesAsync(path, await cluster.Http.GetByteArrayAsync(address));
            return path;
        }
    }

    /// <summary>Gives a saved title another name, with files of its own so that no page of the cache serves both.</summary>
    public static async Task CloneAsync(string root, string name, string clone) =>
        (await Programs.RunAsync("cp", "-r", "--reflink=never", $"{root}/vod/{name}", $"{root}/vod/{clone}")).Checked();

    /// <summary>Takes the files out of the page cache, and leaves the rest of the machine's alone.</summary>
    public static async Task ChillAsync(string root)
    {
        (await Programs.RunAsync("sync", "-f", root)).Checked();
        foreach (var path in Directory.EnumerateFiles(root, "*", SearchOption.AllDirectories))
        {
            using var file = File.OpenHandle(path);
            if (posix_fadvise(file, 0, 0, DontNeed) != 0)
            {
                throw new IOException($"{path} could not be dropped from the page cache.");
            }
        }
    }

    [DllImport("libc")]
    private static extern int posix_fadvise(SafeFileHandle file, long offset, long length, int advice);
}
