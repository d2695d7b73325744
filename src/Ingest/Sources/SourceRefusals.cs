using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace Rondo.Ingest.Sources;

/// <summary>Says why a server did not give a source. An answer may echo a credential, so only fields of a known form are quoted.</summary>
internal static partial class SourceRefusals
{
    private const int MaxBodyBytes = 4096;

    public static async Task<IngestException> OfAsync(RemoteSource source, HttpResponseMessage response, CancellationToken cancel)
    {
        var status = response.StatusCode;
        var reason = status switch
        {
            HttpStatusCode.NotFound or HttpStatusCode.Gone => "SourceNotFound",
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden or HttpStatusCode.ProxyAuthenticationRequired => "SourceForbidden",
            _ => "SourceUnreachable",
        };
        var body = await StartOfBodyAsync(response, cancel);
        var code = S3Code().Match(body) is { Success: true } found ? $" ({found.Groups[1].Value})" : "";
        var named = response.Headers.TryGetValues("x-amz-bucket-region", out var regions) ? $"<Region>{regions.First()}</Region>" : body;
        var region = S3Region().Match(named) is { Success: true } hint ? $"; the bucket's region is {hint.Groups[1].Value}" : "";
        return new(reason, $"{source.Shown} answered {(int)status} {status}{code}{region}", transient: true);
    }

    public static IngestException Of(RemoteSource source, HttpRequestException error)
    {
        if (error.InnerException is IngestException refusal)
        {
            return new(refusal.Reason, $"{source.Shown} {refusal.Message}");
        }

        var cause = error.HttpRequestError switch
        {
            HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError => error.GetBaseException().Message,
            HttpRequestError.SecureConnectionError => $"{error.GetBaseException().Message} (caBundle can name a private authority)",
            _ => $"the exchange failed ({error.HttpRequestError})",
        };
        return new("SourceUnreachable", $"{source.Shown} cannot be fetched: {cause}", transient: true);
    }

    private static async Task<string> StartOfBodyAsync(HttpResponseMessage response, CancellationToken cancel)
    {
        var start = new byte[MaxBodyBytes];
        try
        {
            await using var body = await response.Content.ReadAsStreamAsync(cancel);
            return Encoding.UTF8.GetString(start, 0, await body.ReadAtLeastAsync(start, start.Length, throwOnEndOfStream: false, cancel));
        }
        catch (IOException)
        {
            return "";
        }
    }

    [GeneratedRegex("<Code>([A-Za-z]{1,60})</Code>")]
    private static partial Regex S3Code();

    [GeneratedRegex("<Region>([-a-z0-9]{1,63})</Region>")]
    private static partial Regex S3Region();
}
