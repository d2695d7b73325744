namespace Rondo.Api.Objects;

/// <summary>An address, split as text. What <see cref="Uri"/> makes of one may change, and fingerprints must not.</summary>
/// <param name="Scheme">With its slashes.</param>
/// <param name="Login">The user name and password; null when there are none.</param>
/// <param name="Location">The host and the path.</param>
/// <param name="Query">Its pairs as they are written.</param>
internal sealed record UrlParts(string Scheme, string? Login, string Location, IReadOnlyList<string> Query, string? Fragment)
{
    /// <summary>The parts that may be credentials.</summary>
    public IEnumerable<string> Values => Query.Select(pair => pair.Split('=', 2)[^1]).Append(Login).Append(Fragment).OfType<string>();

    public static UrlParts Of(string url)
    {
        var aroundHash = url.Split('#', 2);
        var aroundQuestionMark = aroundHash[0].Split('?', 2);
        var front = aroundQuestionMark[0];
        var hostStart = front.IndexOf("//", StringComparison.Ordinal) is >= 0 and var slashes ? slashes + 2 : 0;
        var rest = front[hostStart..];
        var at = rest.Split('/')[0].LastIndexOf('@');
        return new(
            Scheme: front[..hostStart],
            Login: at < 0 ? null : rest[..at],
            Location: rest[(at + 1)..],
            Query: aroundQuestionMark.ElementAtOrDefault(1)?.Split('&') ?? [],
            Fragment: aroundHash.ElementAtOrDefault(1));
    }

    /// <summary>The address with one text in place of each of its <see cref="Values"/>.</summary>
    public string WithValues(string text)
    {
        var pairs = Query.Select(pair => pair.Split('=', 2) is [var name, _] && !IsPadded(pair) ? $"{name}={text}" : text);
        var login = Login is null ? "" : $"{text}@";
        var query = Query.Count == 0 ? "" : $"?{string.Join('&', pairs)}";
        var fragment = Fragment is null ? "" : $"#{text}";
        return Scheme + login + Location + query + fragment;
    }

    /// <summary>A bare token in base64 may end in = signs, and is then not a name.</summary>
    private static bool IsPadded(string pair) => !pair.TrimEnd('=').Contains('=', StringComparison.Ordinal);
}
