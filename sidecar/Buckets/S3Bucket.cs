using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Security.Cryptography;
using Amazon.S3;
using Amazon.S3.Model;
using Rondo.Api.Clusters;
using Rondo.Ingest.Sources;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Buckets;

/// <summary>A prefix of an S3 bucket.</summary>
/// <param name="login">A Secret's entries; null for the environment's keys or the pod's role.</param>
internal sealed class S3Bucket(BucketSpec location, IReadOnlyDictionary<string, string>? login) : IBucket
{
    /// <summary>A larger file is no record of Rondo's, and is not read into memory.</summary>
    private const int MaxRecordBytes = 256 << 20;

    private readonly string _prefix = location.Prefix?.Trim('/') is { Length: > 0 } prefix ? $"{prefix}/" : "";
    private readonly Lazy<AmazonS3Client> _client = new(() => Connect(location, login), LazyThreadSafetyMode.PublicationOnly);

    public Task<Dictionary<string, long>> ListAsync(string folder, CancellationToken cancel) => CallAsync(async client =>
    {
        Dictionary<string, long> files = [];
        var pages = client.Paginators.ListObjectsV2(new() { BucketName = location.Bucket, Prefix = _prefix + folder }).Responses;
        await foreach (var page in pages.WithCancellation(cancel))
        {
            page.S3Objects?.ForEach(file => files[file.Key[_prefix.Length..]] = file.Size ?? 0);
        }

        return files;
    });

    public Task<byte[]?> GetAsync(string key, CancellationToken cancel) => CallAsync<byte[]?>(async client =>
    {
        using var answer = await OpenAsync(client, key, range: null, cancel);
        if (answer is not { ContentLength: >= 0 and <= MaxRecordBytes })
        {
            return answer is null ? null : throw new IOException($"{key} has no length, or is too large");
        }

        var bytes = new byte[answer.ContentLength];
        await answer.ResponseStream.ReadExactlyAsync(bytes, cancel);
        return bytes;
    });

    public Task<ChunkBuffer?> GetChunkAsync(string key, int offset, int length, CancellationToken cancel) => CallAsync(async client =>
    {
        using var buffer = BufferPool.Shared.Rent(length);
        if (length > 0)
        {
            using var answer = await OpenAsync(client, key, new(offset, (long)offset + length - 1), cancel);
            if (answer?.ContentLength != length)
            {
                return null;
            }

            await answer.ResponseStream.ReadExactlyAsync(buffer.Memory, cancel);
        }

        return buffer.Hashed().Share();
    });

    public Task PutAsync(string key, byte[] bytes, CancellationToken cancel) => PutAsync(key, () => new(bytes), cancel);

    public Task PutChunksAsync(string key, IReadOnlyList<ChunkBuffer> chunks, CancellationToken cancel) =>
        PutAsync(key, () => Join(chunks), cancel);

    public Task DeleteAsync(string key, CancellationToken cancel) => CallAsync(async client =>
    {
        try
        {
            var answer = await client.DeleteObjectAsync(location.Bucket, _prefix + key, cancel);
            if (answer.DeleteMarker == "true")
            {
                await HiddenVersions.DeleteAsync(client, location.Bucket, _prefix + key, cancel);
            }

            return true;
        }
        catch (AmazonS3Exception error) when (error.ErrorCode == "NoSuchKey")
        {
            // Google Cloud Storage says so, where Amazon answers with success.
            return false;
        }
    });

    private static AmazonS3Client Connect(BucketSpec location, IReadOnlyDictionary<string, string>? login)
    {
        var credentials = login is null
            ? S3Clients.KeysIn(Environment.GetEnvironmentVariable) ?? S3Clients.PodRole()
                ?? throw new IOException("there is no credentialsSecret, no role, and no AWS_ACCESS_KEY_ID in the environment")
            : S3Clients.KeysIn(login.GetValueOrDefault)
                ?? throw new IOException("its Secret lacks AWS_ACCESS_KEY_ID or AWS_SECRET_ACCESS_KEY");
        return S3Clients.Create(location.Region, location.Endpoint, credentials);
    }

    private static MemoryStream Join(IReadOnlyList<ChunkBuffer> chunks)
    {
        var joined = new MemoryStream(chunks.Sum(chunk => chunk.Length));
        foreach (var chunk in chunks)
        {
            joined.Write(chunk.Memory.Span);
        }

        joined.Position = 0;
        return joined;
    }

    [SuppressMessage("Security", "CA5351", Justification = "S3 asks for this digest, as a check on transport.")]
    private Task<PutObjectResponse> PutAsync(string key, Func<MemoryStream> open, CancellationToken cancel) => CallAsync(client =>
    {
        var body = open();
        var digest = MD5.HashData(body);
        body.Position = 0;
        var request = new PutObjectRequest
        {
            BucketName = location.Bucket,
            Key = _prefix + key,
            InputStream = body,

            // A bucket with Object Lock refuses a write that has none.
            MD5Digest = Convert.ToBase64String(digest),

            // Not every compatible store decodes a body that is signed piece by piece.
            UseChunkEncoding = false,
        };
        return client.PutObjectAsync(request, cancel);
    });

    /// <summary>Null when there is no such file or range. A missing bucket is an error, since it may only be misspelled.</summary>
    private async Task<GetObjectResponse?> OpenAsync(
        AmazonS3Client client, string key, Amazon.S3.Model.ByteRange? range, CancellationToken cancel)
    {
        try
        {
            return await client.GetObjectAsync(new() { BucketName = location.Bucket, Key = _prefix + key, ByteRange = range }, cancel);
        }
        catch (AmazonS3Exception error) when (
            error.ErrorCode == "NoSuchKey" || error.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            return null;
        }
    }

    /// <summary>Leaves the node's loop, since the SDK hashes and signs on its caller's thread.</summary>
    private Task<T> CallAsync<T>(Func<AmazonS3Client, Task<T>> call) => Task.Run(async () =>
    {
        try
        {
            return await call(_client.Value);
        }
        catch (Exception error) when (error is not (IOException or OperationCanceledException))
        {
            // The SDK passes on whatever its HTTP client and its parsers throw.
            var cause = error is AmazonS3Exception refusal
                ? $"{refusal.Message.TrimEnd('.')} ({refusal.ErrorCode})"
                : error.GetBaseException().Message;
            throw new IOException(cause, error);
        }
    });
}
