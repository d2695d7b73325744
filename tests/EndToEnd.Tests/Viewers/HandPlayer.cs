using System.Text.Json.Nodes;
using Rondo.Cli.Load;

namespace Rondo.EndToEnd.Tests.Viewers;

/// <summary>A player that a test moves chunk by chunk, on a connection of its own.</summary>
internal sealed class HandPlayer : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        DefaultRequestHeaders = { { "User-Agent", "Chrome/140.0" } },
    };

    public Uri Playlist { get; private set; } = null!;

    public IReadOnlyList<Uri> Chunks { get; private set; } = [];

    /// <summary>Follows the highest variant of a top playlist.</summary>
    public static async Task<HandPlayer> OpenAsync(string url)
    {
        var player = new HandPlayer();
        player.Playlist = new(new(url), Playlists.Choose(await player._http.GetStringAsync(url))[0]);
        var pieces = Playlists.Pieces(await player._http.GetStringAsync(player.Playlist));
        player.Chunks = [.. pieces.Where(piece => piece.Duration > TimeSpan.Zero)
            .Select(piece => new Uri(player.Playlist, piece.Uri))];
        return player;
    }

    public static async Task<HandPlayer> PrepareAsync(Uri origin, string name, string query)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var prepare = new Uri(origin, $"/play/{name}/prepare?{query}");
        using var response = (await http.PostAsync(prepare, null)).EnsureSuccessStatusCode();
        return await OpenAsync(
            new Uri(prepare, (string)JsonNode.Parse(await response.Content.ReadAsStringAsync())!["hls"]!).ToString());
    }

    public Task<byte[]> GetAsync(int chunk) => _http.GetByteArrayAsync(Chunks[chunk]);

    public async Task CloseAsync() =>
        (await _http.PostAsync(new Uri(Playlist, "../close"), null)).EnsureSuccessStatusCode().Dispose();

    public void Dispose() => _http.Dispose();
}
