using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Rondo.Ingest.Sources;

namespace Rondo.Control.Webhooks;

/// <summary>Posts one notice, with the headers of the Standard Webhooks specification.</summary>
internal static class WebhookCall
{
    private static readonly Lazy<HttpClient> Http = new(() =>
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, ConnectCallback = GuardedConnection.OpenAsync })
        {
            Timeout = TimeSpan.FromSeconds(15),
        });

    /// <returns>Null when the receiver took it; otherwise why not.</returns>
    public static async Task<string?> PostAsync(
        string url, string id, string body, IEnumerable<byte[]> keys, DateTimeOffset now, CancellationToken cancel)
    {
        try
        {
            var timestamp = now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
            var signed = Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}");
            using var request = new HttpRequestMessage(HttpMethod.Post, url);
            request.Content = new StringContent(body, Encoding.UTF8, "application/json");
            request.Headers.Add("webhook-id", id);
            request.Headers.Add("webhook-timestamp", timestamp);
            request.Headers.Add("webhook-signature", string.Join(' ', keys.Select(key => Sign(key, signed))));
            using var response = await Http.Value.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
            return response.IsSuccessStatusCode ? null : $"The webhook answered {(int)response.StatusCode}.";
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException or UriFormatException)
        {
            var cause = error is OperationCanceledException ? "it did not answer in time" : error.GetBaseException().Message;
            return $"The webhook cannot be reached: {cause.TrimEnd('.')}.";
        }
    }

    /// <summary>Libraries for the specification take a key as whsec_ and then base64. Any other entry is the key as it stands.</summary>
    private static string Sign(byte[] entry, byte[] content)
    {
        var prefix = "whsec_"u8;
        var key = entry.AsSpan().TrimEnd("\r\n"u8);
        if (key.StartsWith(prefix) && Base64.IsValid(key[prefix.Length..]))
        {
            key = Convert.FromBase64String(Encoding.ASCII.GetString(key[prefix.Length..]));
        }

        return $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, content))}";
    }
}
