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
            request.Headers.Add("webhook-signature", string.Join(' ', keys.SelectMany(KeysIn).Select(key => Sign(key, signed))));
            using var response = await Http.Value.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
            return response.IsSuccessStatusCode ? null : $"The webhook answered {(int)response.StatusCode}.";
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException or UriFormatException)
        {
            var cause = error is OperationCanceledException ? "it did not answer in time" : error.GetBaseException().Message;
            return $"The webhook cannot be reached: {cause.TrimEnd('.')}.";
        }
    }

    private static string Sign(byte[] key, byte[] content) => $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, content))}";

    /// <summary>
    /// Libraries for the specification read a secret as base64, with or without whsec_ and padding. Receivers have also been promised
    /// any entry but a whole whsec_ one as it stands. So an entry that can be read both ways signs twice.
    /// </summary>
    private static byte[][] KeysIn(byte[] entry)
    {
        var prefix = "whsec_"u8;
        var secret = entry.AsSpan().TrimEnd("\r\n"u8);
        var encoded = secret.StartsWith(prefix) ? secret[prefix.Length..] : secret;
        var text = Encoding.ASCII.GetString(encoded);
        var padded = text.PadRight((text.Length + 3) / 4 * 4, '=');
        var decoded = new byte[padded.Length];
        if (!Convert.TryFromBase64String(padded, decoded, out var length) || length == 0)
        {
            return [secret.ToArray()];
        }

        return secret.StartsWith(prefix) && padded == text ? [decoded[..length]] : [secret.ToArray(), decoded[..length]];
    }
}
