using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Tests.Runtime;

public sealed class LeadershipTests
{
    private string? _lease;
    private int _calls;
    private int _writes;

    [Fact]
    public async Task Neither_a_server_that_is_not_up_yet_nor_a_reset_during_a_renewal_ends_the_operator()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        await using var server = builder.Build();
        var renewed = new TaskCompletionSource();
        server.Run(context => AnswerAsync(context, renewed));
        await server.StartAsync();
        using var kubernetes = new k8s.Kubernetes(new() { Host = server.Urls.Single() });
        using var scripted = new ScriptedServer();
        using var stop = new CancellationTokenSource();

        var leading = new Leadership(kubernetes, new("tv", "lease"), "me", scripted.Metrics, NullLogger.Instance)
            .LeadAsync(cancel => Task.Delay(Timeout.Infinite, cancel), stop.Token);

        Assert.Same(renewed.Task, await Task.WhenAny(renewed.Task, leading));
        await stop.CancelAsync();
        Assert.True(await leading);
    }

    /// <summary>Resets the very first call, and the first renewal.</summary>
    private async Task AnswerAsync(HttpContext context, TaskCompletionSource renewed)
    {
        _calls++;
        var isWrite = !HttpMethods.IsGet(context.Request.Method);
        _writes += isWrite ? 1 : 0;
        if (_calls == 1 || (isWrite && _writes == 2))
        {
            context.Abort();
            return;
        }

        _lease = isWrite ? await new StreamReader(context.Request.Body).ReadToEndAsync() : _lease;
        context.Response.StatusCode = _lease is null ? StatusCodes.Status404NotFound : StatusCodes.Status200OK;
        await context.Response.WriteAsync(_lease ?? "{}");
        if (_writes == 3)
        {
            renewed.TrySetResult();
        }
    }
}
