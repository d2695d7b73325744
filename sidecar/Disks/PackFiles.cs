using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using Rondo.Library;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Disks;

/// <summary>Packs as files: <c>packs/NAME/VERSION.GENERATION.pack</c>, and those being written under <c>drafts/</c>.</summary>
internal sealed partial class PackFiles(string directory, ILogger log) : IPackVolume
{
    private readonly string _packs = Path.Combine(directory, "packs");
    private readonly string _drafts = Path.Combine(directory, "drafts");

    public IPreviewVolume Previews { get; } = new PreviewFiles(Path.Combine(directory, "previews"));

    public IRecordingVolume Recordings => field ??= new RecordingFiles(Path.Combine(directory, "recordings"), PathOf);

    public IReadOnlyList<StoredPack> Scan()
    {
        foreach (var draft in Directory.CreateDirectory(_drafts).GetFiles())
        {
            draft.Delete();
        }

        var files = Directory.CreateDirectory(_packs).GetDirectories().SelectMany(folder => folder.GetFiles()).ToList();
        foreach (var shared in files.Where(file => file.Extension == PackFile.SharedExtension))
        {
            if (!File.Exists(Path.ChangeExtension(shared.FullName, ".pack")))
            {
                // A write or a deletion was interrupted between its two files.
                shared.Delete();
            }
        }

        var packs = new List<StoredPack>();
        foreach (var file in files.Where(file => file.Extension == ".pack"))
        {
            if (KeyOf(file) is not { } key || !File.Exists(file.FullName))
            {
                log.PackIgnored(file.FullName, "it is not a file named like a pack");
                continue;
            }

            // One failed read may pass, and must not have a whole pack rebuilt.
            var pack = Examine(key, file.FullName) is { Damage: null } whole ? whole : Examine(key, file.FullName);
            packs.Add(pack);
            if (pack.Foreign is not null)
            {
                log.PackIgnored(file.FullName, pack.Foreign);
            }
        }

        DurableFiles.SyncFolder(directory);
        DurableFiles.SyncFolder(Path.Combine(directory, ".."));
        return packs;
    }

    public long FreeBytes() => Posix.FreeBytes(_packs);

    public DateTime? LastWritten(PackKey key)
    {
        var file = new FileInfo(PathOf(key));
        return file.Exists ? file.LastWriteTimeUtc : null;
    }

    public TitleRecord ReadTitle(PackKey key)
    {
        using var file = PackFile.Open(PathOf(key));
        return file.ReadTitle();
    }

    public (PackIndex Index, FileExtents Extents) ReadIndex(StoredPack pack)
    {
        using var file = PackFile.Open(PathOf(pack.Key));
        file.CheckLabel(pack.Label);
        return (file.ReadIndex(), file.Extents());
    }

    public void Verify(StoredPack pack)
    {
        using var file = PackFile.Open(PathOf(pack.Key));
        file.Verify(pack.Label);
    }

    public ChunkBuffer ReadChunk(PackKey key, PackEntry entry) => PackFile.ReadChunk(PathOf(key), entry);

    public IPackDraft BeginDraft(PackLabel label, long expectedBytes)
    {
        var path = Path.Combine(Directory.CreateDirectory(_drafts).FullName, $"{Guid.NewGuid():N}.draft");
        return new PackDraft(path, PathOf, label, expectedBytes);
    }

    public void Sync(PackKey key)
    {
        DurableFiles.SyncFolder(Path.Combine(_packs, key.Name));
        DurableFiles.SyncFolder(_packs);
    }

    public void Delete(PackKey key)
    {
        var folder = new DirectoryInfo(Path.Combine(_packs, key.Name));
        if (!folder.Exists)
        {
            return;
        }

        File.Delete(PathOf(key));
        File.Delete(PackFile.SharedPath(PathOf(key)));
        if (!folder.EnumerateFileSystemInfos().Any())
        {
            folder.Delete();
        }
    }

    /// <summary>Reads a pack's label. A file that is damaged, or of a later release, is described and not refused.</summary>
    internal static StoredPack Examine(PackKey key, string path)
    {
        var file = new FileInfo(path);
        var label = new PackLabel { Id = key.Object.ToRecord(), Generation = key.Generation };
        var sharedBytes = 0L;
        string? damage = null;
        string? foreign = null;
        try
        {
            using var pack = PackFile.Open(path);
            var stored = pack.ReadLabel();
            if (stored.Id.Equals(label.Id) && stored.Generation == key.Generation)
            {
                label = stored;
                pack.CheckLength();
                sharedBytes = pack.SharedBytes();
            }
            else
            {
                damage = $"it holds {stored.Id.ToVersion()} generation {stored.Generation}";
            }
        }
        catch (NotSupportedException error)
        {
            foreign = error.Message;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            damage = error.Message;
        }

        return new(key, label, file.Length + sharedBytes)
        {
            SharedBytes = sharedBytes,
            Written = file.LastWriteTimeUtc,
            Damage = damage,
            Foreign = foreign,
        };
    }

    private static PackKey? KeyOf(FileInfo file)
    {
        var match = FileSyntax().Match(file.Name);
        return match.Success && int.TryParse(match.Groups[2].ValueSpan, CultureInfo.InvariantCulture, out var generation)
            ? new(file.Directory!.Name, match.Groups[1].Value, generation)
            : null;
    }

    [GeneratedRegex(@"\A(.+)\.(0|[1-9][0-9]*)\.pack\z")]
    private static partial Regex FileSyntax();

    private string PathOf(PackKey key) => Path.Combine(_packs, key.Name, $"{key.Version}.{key.Generation}.pack");
}
