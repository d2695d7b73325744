using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Contract;

internal sealed record Answer(int Status, string Text, HttpResponseMessage Message)
{
    public MediaObject Object => ApiJson.Read<MediaObject>(Text);

    public JsonNode Json => JsonNode.Parse(Text)!;

    public string ETag => Message.Headers.ETag!.Tag;

    public override string ToString() => $"{Status} {Text}";

    /// <summary>Asserts the status, and that the answer has these words.</summary>
    public Answer Is(int status, string words = "")
    {
        Assert.True(Status == status && Text.Contains(words, StringComparison.Ordinal), $"Expected {status} {words}, not {this}");
        return this;
    }
}

/// <summary>A client of the admin API, for the tests of both hosts.</summary>
internal sealed class AdminApi(Uri site, string? token) : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public Uri Site => site;

    public static object Rope(params string[] parts) => new { rope = new { parts = parts.Select(part => new { Object = part }) } };

    public static object Uploaded(string id, string? title = null) => new { title, source = new { upload = id } };

    public static async Task UntilAsync(Func<Task<bool>> holds, Func<string> what)
    {
        for (var end = DateTime.UtcNow + Limit; !await holds(); await Task.Delay(200))
        {
            Assert.True(DateTime.UtcNow < end, $"Waited in vain for {what()}");
        }
    }

    /// <param name="path">Below /api, unless it begins with a slash.</param>
    /// <param name="body">Bytes are sent as a part of an upload, and anything else as JSON.</param>
    public async Task<Answer> CallAsync(string method, string path, object? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new(method), new Uri(site, path.StartsWith('/') ? path : $"api/{path}"));
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        request.Content = body switch
        {
            null => null,
            byte[] bytes => new ByteArrayContent(bytes) { Headers = { ContentType = new("application/offset+octet-stream") } },
            _ => JsonContent.Create(body, options: ApiJson.Options),
        };
        foreach (var (name, value) in headers.Append(("Tus-Resumable", "1.0.0")))
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        var response = await _http.SendAsync(request);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response);
    }

    public async Task<List<MediaObject>> ListAsync() =>
        ApiJson.Read<List<MediaObject>>((await CallAsync("GET", "objects")).Is(200).Json["items"]!.ToJsonString());

    /// <summary>The titles that a query finds, over all its pages.</summary>
    public async Task<List<string>> SearchAsync(string query)
    {
        List<string> titles = [];
        for (var next = ""; next is not null;)
        {
            var page = (await CallAsync("GET", $"objects?{query}&continue={next}")).Is(200).Json;
            titles.AddRange(page["items"]!.AsArray().Select(item => ApiJson.Read<MediaObject>(item!.ToJsonString()).DisplayName()));
            next = (string?)page["continue"];
        }

        return titles;
    }

    public async Task<MediaObject> GetAsync(string name) => (await CallAsync("GET", $"objects/{name}")).Is(200).Object;

    public async Task<MediaObject> PutAsync(string name, object spec) => (await CallAsync("PUT", $"objects/{name}", spec)).Is(202).Object;

    public async Task PatchAsync(string name, object change) => (await CallAsync("PATCH", $"objects/{name}", change)).Is(202);

    /// <summary>Returns once it is gone.</summary>
    public async Task DeleteAsync(string name)
    {
        (await CallAsync("DELETE", $"objects/{name}")).Is(202);
        await GoneAsync(name);
    }

    public Task GoneAsync(string name) => StatusAsync("GET", $"objects/{name}", 404);

    /// <summary>Waits until a request gets this status.</summary>
    public async Task StatusAsync(string method, string path, int status)
    {
        Answer? last = null;
        await UntilAsync(async () => (last = await CallAsync(method, path)).Status == status, () => $"{status} from {path}: {last}");
    }

    /// <summary>Waits for a status that describes the present spec and is good.</summary>
    public async Task<MediaObjectStatus> UntilAsync(string name, Func<MediaObjectStatus, bool> good)
    {
        MediaObject? last = null;
        await UntilAsync(
            async () => (last = await GetAsync(name)).Status?.ObservedGeneration == last.Metadata.Generation && good(last.Status!),
            () => ApiJson.Write(last));
        return last!.Status!;
    }

    public Task<MediaObjectStatus> ReadyAsync(string name) => UntilAsync(name, status => status.Phase == ObjectPhase.Ready);

    public Task<MediaObjectStatus> FailedAsync(string name) => UntilAsync(name, status => status.Phase == ObjectPhase.Failed);

    /// <returns>Its id.</returns>
    public async Task<string> UploadAsync(byte[] bytes, string fileName = "")
    {
        var metadata = $"filename {Convert.ToBase64String(Encoding.UTF8.GetBytes(fileName))}".Trim();
        var created =
            (await CallAsync("POST", "uploads", null, ("Upload-Length", $"{bytes.Length}"), ("Upload-Metadata", metadata))).Is(201);
        var id = created.Message.Headers.Location!.OriginalString.Split('/')[^1];
        (await CallAsync("PATCH", $"uploads/{id}", bytes, ("Upload-Offset", "0"))).Is(204);
        return id;
    }

    public async Task<bool> HasUploadAsync(string id) => (await CallAsync("HEAD", $"uploads/{id}")).Status == 204;

    /// <summary>The query of a signed link.</summary>
    public async Task<string> SignAsync(string name) => (string)(await CallAsync("POST", $"objects/{name}/sign")).Is(200).Json["query"]!;

    public void Dispose() => _http.Dispose();
}
