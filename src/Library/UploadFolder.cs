using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Ingest;

namespace Rondo.Library;

/// <param name="Metadata">The client's Upload-Metadata header, as it came.</param>
internal sealed record Upload(long Length, string? Metadata)
{
    /// <summary>The objects that a sweep has seen it belong to.</summary>
    public IReadOnlyList<string>? UsedBy { get; init; }

    /// <summary>Earlier releases stored only that some object had asked for it.</summary>
    public bool? IsUsed { get; init; }

    /// <summary>A value of the metadata, which tus sends in base64. Null when it is missing or malformed.</summary>
    public string? Said(string key) => (Metadata ?? "").Split(',', StringSplitOptions.TrimEntries)
        .Select(pair => pair.Split(' '))
        .Where(pair => pair is [var name, var value] && name == key && Base64.IsValid(value))
        .Select(pair => Encoding.UTF8.GetString(Convert.FromBase64String(pair[1])))
        .FirstOrDefault();

    /// <summary>tus clients send it under either key.</summary>
    public string? FileName()
    {
        var name = Said("filename") ?? Said("name") ?? "";
        var bare = string.Concat(name.Split('/', '\\')[^1].Where(letter => !char.IsControl(letter))).Trim();
        return bare.Length is > 0 and <= SourceSpec.MaxFileName ? bare : null;
    }
}

/// <summary>Uploaded files: <c>ID.data</c> holds the bytes that have come so far, and <c>ID.json</c> what was announced.</summary>
internal sealed class UploadFolder(string directory)
{
    private const int IdLetters = 32;

    /// <summary>Also those that a crash left half made or half deleted.</summary>
    public IEnumerable<string> Ids => (Directory.Exists(directory) ? Directory.GetFiles(directory) : [])
        .Select(file => Path.GetFileName(file).Split('.')[0])
        .Where(IsId)
        .Distinct();

    /// <exception cref="ApiException">It would not fit.</exception>
    public string Create(long length, string? metadata)
    {
        if (!Directory.Exists(directory))
        {
            DurableFiles.SyncFolder(Directory.CreateDirectory(directory).Parent!.FullName);
        }

        var room = Math.Min(new DriveInfo(directory).AvailableFreeSpace, IngestLimits.SourceBytes);
        if (length > room)
        {
            throw new ApiException(
                StatusCodes.Status413PayloadTooLarge, $"The file has {length} bytes, and there is room for an upload of {room}.");
        }

        var id = RandomNumberGenerator.GetHexString(IdLetters, lowercase: true);
        File.Create(PathOf(id)).Dispose();
        Save(id, new(length, metadata));
        return id;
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

    /// <exception cref="ApiException">It does not exist, or is not finished.</exception>
    public string FinishedFileOf(string id)
    {
        var (upload, received) = Find(id) ?? throw new ApiException(StatusCodes.Status404NotFound, $"There is no upload {id}.");
        return received < upload.Length
            ? throw ApiException.Conflict($"The upload {id} has {received} of its {upload.Length} bytes.")
            : PathOf(id);
    }

    public void Save(string id, Upload upload) => DurableFiles.Replace(RecordOf(id), ApiJson.Write(upload));

    public void Delete(string id)
    {
        File.Delete(PathOf(id));
        File.Delete(RecordOf(id));
        File.Delete(RecordOf(id) + ".new");
    }

    public string PathOf(string id) => Path.Combine(directory, $"{id}.data");

    private static bool IsId(string id) => id.Length == IdLetters && id.All(char.IsAsciiHexDigitLower);

    private string RecordOf(string id) => Path.Combine(directory, $"{id}.json");
}
