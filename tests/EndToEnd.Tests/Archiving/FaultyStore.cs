using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;

namespace Rondo.EndToEnd.Tests.Archiving;

/// <summary>Stands in front of an S3 server, and refuses some requests as Amazon or Google would.</summary>
internal sealed class FaultyStore : IAsyncDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private LoopbackServer _server = null!;

    public string Url => _server.Url;

    /// <summary>Gives the code of the error to answer with; null to pass the request on.</summary>
    public Func<HttpRequest, string?> Refusal { get; set; } = _ => null;

    public static async Task<FaultyStore> StartAsync(S3Server real)
    {
        var store = new FaultyStore();
        store._server = await LoopbackServer.StartAsync(context => store.AnswerAsync(context, real.Url));
        return store;
    }

    public ValueTask DisposeAsync()
    {
        _http.Dispose();
        return _server.DisposeAsync();
    }

    private async Task AnswerAsync(HttpContext context, string real)
    {
        if (Refusal(context.Request) is { } code)
        {
            context.Response.StatusCode = code.StartsWith("NoSuch", StringComparison.Ordinal) ? 404 : 403;
            await context.Response.WriteAsync($"<Error><Code>{code}</Code><Message>The operation is not valid</Message></Error>");
            return;
        }

        using var request = new HttpRequestMessage(new(context.Request.Method), real + context.Request.GetEncodedPathAndQuery());
        request.Content = new StreamContent(context.Request.Body);
        foreach (var (name, values) in context.Request.Headers.Where(header => header.Key != "Expect"))
        {
            _ = request.Headers.TryAddWithoutValidation(name, values.AsEnumerable())
                || request.Content.Headers.TryAddWithoutValidation(name, values.AsEnumerable());
        }

        request.Content.Headers.ContentLength ??= 0;
        using var response = await _http.SendAsync(request);
        context.Response.StatusCode = (int)response.StatusCode;
        foreach (var (name, values) in response.Headers.Concat(response.Content.Headers).Where(header => header.Key != "Transfer-Encoding"))
        {
            context.Response.Headers[name] = values.ToArray();
        }

        await response.Content.CopyToAsync(context.Response.Body);
    }
}
