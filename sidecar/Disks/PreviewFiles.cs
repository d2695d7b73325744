using System.IO.Hashing;
using Google.Protobuf;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;

namespace Rondo.Sidecar.Disks;

/// <summary>
/// Previews as files, <c>NAME/VERSION.previews</c>: a checksum and then the message. One that a crash cut short is made again.
/// </summary>
internal sealed class PreviewFiles(string directory) : IPreviewVolume
{
    private const string Extension = ".previews";
    private const int ChecksumBytes = 8;

    public IEnumerable<ObjectVersion> Scan() => Directory.Exists(directory)
        ? new DirectoryInfo(directory).EnumerateFiles($"*{Extension}", SearchOption.AllDirectories)
            .Select(file => new ObjectVersion(file.Directory!.Name, Path.GetFileNameWithoutExtension(file.Name)))
        : [];

    public PreviewsRecord? Read(ObjectVersion id)
    {
        try
        {
            var bytes = File.ReadAllBytes(PathOf(id));
            var isWhole = bytes.Length > ChecksumBytes && bytes.AsSpan().StartsWith(XxHash3.Hash(bytes.AsSpan(ChecksumBytes)));
            return isWhole ? PreviewsRecord.Parser.ParseFrom(bytes.AsSpan(ChecksumBytes)) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Write(PreviewsRecord previews)
    {
        var message = previews.ToByteArray();
        Directory.CreateDirectory(Path.Combine(directory, previews.Id.Name));
        File.WriteAllBytes(PathOf(previews.Id.ToVersion()), [.. XxHash3.Hash(message), .. message]);
    }

    public void Delete(ObjectVersion id)
    {
        try
        {
            File.Delete(PathOf(id));
            Directory.Delete(Path.Combine(directory, id.Name));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder holds another version's. A file that stays is tried again at the next start.
        }
    }

    private string PathOf(ObjectVersion id) => Path.Combine(directory, id.Name, id.Version + Extension);
}
