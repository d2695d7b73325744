using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Media.Ingest;

namespace Rondo.Publishing;

/// <param name="Metadata">The client's Upload-Metadata header, as it came.</param>
/// <param name="IsUsed">Whether an ingest has asked for it. From then on it is deleted only on an order.</param>
internal sealed record Upload(long Length, string? Metadata, bool IsUsed = false);

/// <summary>Uploaded files: <c>ID.data</c> holds the bytes that have come so far, and <c>ID.json</c> what was announced.</summary>
internal sealed class UploadFolder(string directory, TimeProvider time)
{
    private const int IdLetters = 32;

    /// <summary>An upload that no object has used is deleted this long after its last byte came.</summary>
    private static readonly TimeSpan UnusedLifetime = TimeSpan.FromDays(7);

    private readonly Lock _lock = new();

    /// <exception cref="ApiException">It would not fit.</exception>
    public string Create(long length, string? metadata)
    {
        lock (_lock)
        {
            Directory.CreateDirectory(directory);
            DeleteAbandoned();
            var free = new DriveInfo(directory).AvailableFreeSpace;
            if (length > Math.Min(free, IngestLimits.SourceBytes))
            {
                throw new ApiException(
                    StatusCodes.Status413PayloadTooLarge,
                    $"The file has {length} bytes, and there is room for an upload of {Math.Min(free, IngestLimits.SourceBytes)}.");
            }

            var id = RandomNumberGenerator.GetHexString(IdLetters, lowercase: true);
            File.Create(PathOf(id)).Dispose();
            Save(id, new(length, metadata));
            return id;
        }
    }

    /// <summary>Null when there is no such upload.</summary>
    public (Upload Upload, long Received)? Find(string id)
    {
        try
        {
            return IsId(id) ? (ApiJson.Read<Upload>(File.ReadAllText(RecordOf(id))), new FileInfo(PathOf(id)).Length) : null;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or JsonException)
        {
            return null;
        }
    }

    /// <summary>Keeps an upload from now on, and gives its file.</summary>
    /// <exception cref="ApiException">It does not exist, or is not finished.</exception>
    public string Use(string id)
    {
        lock (_lock)
        {
            var (upload, received) = Find(id) ?? throw new ApiException(StatusCodes.Status404NotFound, $"There is no upload {id}.");
            if (received < upload.Length)
            {
                throw new ApiException(StatusCodes.Status409Conflict, $"The upload {id} has {received} of its {upload.Length} bytes.");
            }

            if (!upload.IsUsed)
            {
                Save(id, upload with { IsUsed = true });
            }

            return PathOf(id);
        }
    }

    public void Delete(string id)
    {
        if (IsId(id) && Directory.Exists(directory))
        {
            File.Delete(PathOf(id));
            File.Delete(RecordOf(id));
        }
    }

    public string PathOf(string id) => Path.Combine(directory, $"{id}.data");

    private static bool IsId(string id) => id.Length == IdLetters && id.All(char.IsAsciiHexDigitLower);

    private string RecordOf(string id) => Path.Combine(directory, $"{id}.json");

    private void Save(string id, Upload upload)
    {
        using (var file = File.Create(RecordOf(id) + ".new"))
        {
            JsonSerializer.Serialize(file, upload, ApiJson.Options);
            file.Flush(flushToDisk: true);
        }

        File.Move(RecordOf(id) + ".new", RecordOf(id), overwrite: true);
    }

    private void DeleteAbandoned()
    {
        var old = new DirectoryInfo(directory).GetFiles("*.data").Where(file => time.GetUtcNow() - file.LastWriteTimeUtc > UnusedLifetime);
        foreach (var id in old.Select(file => Path.GetFileNameWithoutExtension(file.Name)).Where(id => Find(id)?.Upload.IsUsed == false))
        {
            Delete(id);
        }
    }
}
