using System.Text;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Library;

/// <summary>
/// The token that a person gets for signing in. It is used like any other, so the API needs no cookie, and every part of the cluster can
/// check it without asking the provider.
/// </summary>
internal sealed class SessionTokens(string terms, ReadOnlyMemory<byte> streamKey)
{
    private const string Purpose = "session";

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    /// <summary>Tokens are sealed to this, so a change in who may sign in ends every session.</summary>
    public static string? TermsOf(SignInSpec? signIn) => signIn is null ? null : Digests.Of(ApiJson.Write(signIn));

    public static SessionTokens? For(string? terms, ReadOnlyMemory<byte> streamKey) => terms is null ? null : new(terms, streamKey);

    public string Write(string person, bool mayChange, DateTimeOffset now) =>
        Seal.Wrap(streamKey.Span, Purpose, terms, Encoding.UTF8.GetBytes(ApiJson.Write(new Session(person, mayChange, now + Lifetime))));

    /// <summary>Null unless it is a token of this kind that still holds.</summary>
    public Identity? Read(string token, DateTimeOffset now)
    {
        var content = Seal.Unwrap(streamKey.Span, Purpose, terms, token);
        var session = content is null ? null : ApiJson.Read<Session>(Encoding.UTF8.GetString(content));
        return now < session?.Expires ? new(session.MayChange ? Caller.Writer : Caller.Reader, session.Person) : null;
    }

    private sealed record Session(string Person, bool MayChange, DateTimeOffset Expires);
}
