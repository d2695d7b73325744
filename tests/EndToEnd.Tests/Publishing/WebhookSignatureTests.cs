using System.Text;
using System.Text.Json;
using Rondo.Control.Webhooks;

namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>The receiver is the specification's own library for JavaScript. Unlike Python's, that needs its padding.</summary>
public sealed class WebhookSignatureTests
{
    private const string Hex = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08";
    private const string Base64 = "c2lnbnMgdGhlIG5vdGljZXMgb2YgUm9uZG8=";

    private const string Verify = """
        const [library, secret, format, headers] = process.argv.slice(1);
        const { Webhook } = require(library);
        console.log(new Webhook(secret, { format }).verify('{"type":"object.ready"}', JSON.parse(headers)).type);
        """;

    [Theory]
    [InlineData(Hex, "base64")]
    [InlineData(Hex, "raw")]
    [InlineData(Base64, "base64")]
    [InlineData($"whsec_{Base64}", "base64")]
    [InlineData("whsec_c2lnbnMgdGhlIG5vdGljZXMgb2YgUm9uZG8", "base64", "=")]
    [InlineData("not-base64-at-all", "raw")]
    public async Task A_receiver_that_has_the_secret_verifies_a_notice(string secret, string format, string padding = "")
    {
        var headers = "";
        await using var site = await LoopbackServer.StartAsync(context =>
        {
            headers = JsonSerializer.Serialize(context.Request.Headers.ToDictionary(header => header.Key, header => $"{header.Value}"));
            return Task.CompletedTask;
        });
        byte[][] entries = [Encoding.UTF8.GetBytes($"{secret}\n")];

        Assert.Null(await WebhookCall.PostAsync(site.Url, "1", """{"type":"object.ready"}""", entries, DateTimeOffset.UtcNow, default));

        var library = Path.Combine(Checkout.Folder, "node_modules", "standardwebhooks");
        var verified = await Programs.RunAsync("node", "-e", Verify, library, secret + padding, format, headers);
        Assert.Equal("object.ready\n", verified.Checked());
    }
}
