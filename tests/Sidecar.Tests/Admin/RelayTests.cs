using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Sidecar.Admin;
using Rondo.Testing;

namespace Rondo.Sidecar.Tests.Admin;

public sealed class RelayTests : IAsyncDisposable
{
    private const int FrontsLimitBytes = 1000;
    private const string OwnAnswer = "From the map";

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false, UseCookies = false });
    private WebApplication? _front;

    [Fact]
    public async Task An_upload_arrives_whole_with_its_token_and_without_cookies()
    {
        await using var server = await LoopbackServer.StartAsync(async context =>
        {
            var request = context.Request;
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body);
            context.Response.StatusCode = StatusCodes.Status202Accepted;
            context.Response.Headers.AccessControlAllowOrigin = "*";
            await context.Response.WriteAsync(
                $"{request.Method} http://{request.Host}{request.Path}{request.QueryString} {body.Length} "
                + $"[{request.Headers.Authorization}] [{request.Headers.Cookie}]");
        });
        var front = await StartFrontAsync((relay, context) => relay.PassAsync(context, $"{server.Url}/under", "Silence."));
        using var upload = new HttpRequestMessage(HttpMethod.Patch, $"{front}/api/uploads/a?name=x%26y")
        {
            Content = new ByteArrayContent(new byte[3_000_000]),
            Headers = { { "Authorization", "Bearer one" }, { "Cookie", "site=private" } },
        };

        using var answer = await _client.SendAsync(upload);

        Assert.Equal(HttpStatusCode.Accepted, answer.StatusCode);
        Assert.Equal(["*"], answer.Headers.GetValues("Access-Control-Allow-Origin"));
        var seen = await answer.Content.ReadAsStringAsync();
        Assert.Equal($"PATCH {server.Url}/under/api/uploads/a?name=x%26y 3000000 [Bearer one] []", seen);
    }

    [Fact]
    public async Task A_server_that_hangs_up_is_said_to_be_silent()
    {
        await using var server = await LoopbackServer.StartAsync(context =>
        {
            context.Abort();
            return Task.CompletedTask;
        });
        var front = await StartFrontAsync((relay, context) => relay.PassAsync(context, server.Url, "Silence."));

        using var answer = await _client.GetAsync(front);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, answer.StatusCode);
        Assert.Contains("Silence.", await answer.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_answer_that_breaks_off_does_not_pass_for_whole()
    {
        var hasBegun = new TaskCompletionSource();
        await using var server = await LoopbackServer.StartAsync(async context =>
        {
            await context.Response.WriteAsync("The first half");
            await hasBegun.Task;
            context.Abort();
        });
        var front = await StartFrontAsync((relay, context) => relay.PassAsync(context, server.Url, "Silence."));

        using var answer = await _client.GetAsync(front, HttpCompletionOption.ResponseHeadersRead);
        hasBegun.SetResult();

        await Assert.ThrowsAsync<HttpRequestException>(() => answer.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData(500)]
    [InlineData(null)]
    public async Task A_read_is_answered_here_when_the_server_fails_or_hangs(int? status)
    {
        await using var server = await LoopbackServer.StartAsync(async context =>
        {
            await Task.Delay(status is null ? Timeout.Infinite : 0, context.RequestAborted);
            context.Response.StatusCode = status ?? 0;
            context.Response.ContentLength = 4;
            await context.Response.WriteAsync("Oops");
        });
        var front = await StartFrontAsync(async (relay, context) =>
        {
            if (!await relay.TryReadAsync(context, server.Url))
            {
                await context.Response.WriteAsync(OwnAnswer);
            }
        });

        Assert.Equal(OwnAnswer, await _client.GetStringAsync(front));
    }

    public async ValueTask DisposeAsync()
    {
        _client.Dispose();
        await (_front?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    /// <summary>Like the admin port, it takes only small bodies, and sets a header of its own before it relays.</summary>
    private async Task<string> StartFrontAsync(Func<Relay, HttpContext, Task> answer)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Services.AddHttpForwarder().AddSingleton<Relay>();
        builder.WebHost.UseKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = FrontsLimitBytes;
            kestrel.Listen(IPAddress.Loopback, 0);
        });
        _front = builder.Build();
        _front.Run(context =>
        {
            context.Response.Headers.AccessControlAllowOrigin = "*";
            return answer(context.RequestServices.GetRequiredService<Relay>(), context);
        });
        await _front.StartAsync();
        return _front.Urls.Single();
    }
}
