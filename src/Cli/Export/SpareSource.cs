using System.Buffers.Binary;
using System.Net;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Rondo.Cli.Load;
using Rondo.Cli.Remote;
using Rondo.Packaging.Playlists;

namespace Rondo.Cli.Export;

/// <summary>Reads one title from /vod, and so from time that no viewer needs.</summary>
internal sealed class SpareSource(Uri folder, string signature) : IDisposable
{
    private const int SignedSeconds = 7 * 24 * 3600;
    private const int AesBlockBytes = 16;

    /// <summary>A cluster that is busy, or is recalling the title, asks for patience.</summary>
    private const int MaxTries = 60;
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(5);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromMinutes(10) };

    public static async Task<SpareSource> OpenAsync(AdminClient admin, string name, CancellationToken cancel)
    {
        var links = await admin.SendAsync(new(HttpMethod.Post, $"{AdminClient.PathOf(name)}/sign?seconds={SignedSeconds}"), cancel);
        return new(new(admin.Url, $"vod/{name}/"), (string?)links?["query"] ?? throw new ExportException("It has been deleted."));
    }

    /// <summary>One of the files that stand directly under the title's name.</summary>
    public Task<byte[]> FileAsync(string file, CancellationToken cancel) => GetAsync(new(folder, $"{file}?{signature}"), cancel);

    /// <summary>A track's init segments, which have no duration, and its chunks.</summary>
    public async IAsyncEnumerable<(byte[] Bytes, TimeSpan Duration)> PiecesAsync(
        TrackInfo track, [EnumeratorCancellation] CancellationToken cancel)
    {
        var address = new Uri(folder, track.Playlist);
        var playlist = Encoding.UTF8.GetString(await GetAsync(address, cancel));
        var isEncrypted = playlist.Contains("METHOD=AES-128", StringComparison.Ordinal);
        using var aes = Aes.Create();
        if (isEncrypted)
        {
            aes.Key = await GetAsync(new(address, $"../{Presenter.KeyFile}"), cancel);
        }

        var iv = new byte[AesBlockBytes];
        var position = 0;
        foreach (var piece in Playlists.Pieces(playlist))
        {
            var bytes = await GetAsync(new(address, piece.Uri), cancel);
            var isChunk = piece.Duration > TimeSpan.Zero;
            BinaryPrimitives.WriteInt32BigEndian(iv.AsSpan(^sizeof(int)), position);
            position += isChunk ? 1 : 0;
            yield return (isEncrypted && isChunk ? aes.DecryptCbc(bytes, iv) : bytes, piece.Duration);
        }
    }

    public void Dispose() => _http.Dispose();

    private async Task<byte[]> GetAsync(Uri address, CancellationToken cancel)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                using var response = await _http.GetAsync(address, cancel);
                var body = await response.Content.ReadAsByteArrayAsync(cancel);
                if (response.IsSuccessStatusCode)
                {
                    return body;
                }

                if (response.StatusCode != HttpStatusCode.ServiceUnavailable || tries == MaxTries)
                {
                    throw new ExportException(body is [(byte)'{', ..] ? $"{JsonNode.Parse(body)!["error"]}" : $"{response.StatusCode}.");
                }
            }
            catch (Exception error) when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
            {
                throw new CommandException("The cluster no longer answers. Run the command again to go on from here.");
            }

            await Task.Delay(Pause, cancel);
        }
    }
}
