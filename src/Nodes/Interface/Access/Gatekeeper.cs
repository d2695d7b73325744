using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Revoking;
using Rondo.Nodes.Runtime;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>Decides who may play: checks links and tokens, and derives encryption keys.</summary>
internal sealed class Gatekeeper(MapHolder maps, NodeClock clock, RevocationKeeper revocations)
{
    private const int EncryptionMarkBytes = 4;
    private const string Revoked = "This link has been withdrawn.";

    private static readonly TimeSpan LongestWaitForRevocations = TimeSpan.FromSeconds(4);

    /// <summary>How long past its playing time an unsigned stream may be paused and still resume.</summary>
    private static readonly TimeSpan UnsignedPause = TimeSpan.FromHours(24);

    public bool Signing => maps.Spec.Playback.Signing is not null;

    public bool Encrypting => maps.Spec.Playback.Encrypt;

    private ReadOnlySpan<byte> StreamKey => maps.Map.Cluster.StreamKey.Span;

    public bool IsSigned(string name) => Visibilities.IsSigned(maps.Map, Signing, name);

    /// <summary>Call this before any check.</summary>
    public async ValueTask BeInformedAsync(CancellationToken cancel)
    {
        if (Signing && !revocations.Informed.IsCompleted)
        {
            await Task.WhenAny(revocations.Informed, clock.DelayAsync(LongestWaitForRevocations, cancel));
        }
    }

    /// <summary>On a Public object a link that does not hold is ignored, so that no embed of it ever stops working.</summary>
    /// <param name="hasLink">Whether the request has any link.</param>
    /// <param name="pass">Null unless that was made for this object.</param>
    /// <param name="grace">How long after its expiry the link still serves, so that a viewer who came in time can finish.</param>
    /// <returns>Null for an anonymous viewer of a Public object.</returns>
    public Pass? Check(string name, bool hasLink, Pass? pass, TimeSpan grace = default)
    {
        var fault = pass switch
        {
            null when !Signing => "This video needs a signed link, and the cluster has no playback.signing to make one with.",
            null when !hasLink => "This URL needs a signature.",
            null => "The signature is not valid for this object.",
            _ when clock.UtcNow - grace >= pass.Expires => "The signature has expired.",
            _ when revocations.Set.Covers(pass.Permit) => Revoked,
            _ => null,
        };
        if (!IsSigned(name))
        {
            return fault is null ? pass : null;
        }

        return fault is not null ? throw ViewerException.Forbidden(fault) : RequireInformed(pass);
    }

    /// <summary>Makes the token of a stream that has been admitted.</summary>
    public string Issue(ulong viewer, string owner, StartRequest start)
    {
        var lastResume = start.Pass is { Expires: var expires }
            ? (expires > clock.UtcNow ? expires : clock.UtcNow) + maps.Spec.Playback.MaxPause.Value
            : clock.UtcNow + UnsignedPause;
        var lasts = start.Airing is { Repeats: true } || start.Placed.Growth is not null ? Pass.LongestTitle : start.Placed.Duration;
        var ticket = new StreamTicket
        {
            Viewer = viewer,
            Owner = owner,
            Timeline = start.Placed.Key.ToRecord(),
            ExpiresUnixSeconds = (lastResume + lasts + start.Lag + StreamSchedule.Grace).ToUnixTimeSeconds() + 1,
            SigningKey = start.Pass?.KeyName ?? "",
            Permit = start.Pass?.Permit.ToRecord(),
            Encrypted = Encrypting,
            AiredUnixMs = start.Airing?.Began.ToUnixTimeMilliseconds() ?? 0,
        };
        if (start.Rate is { } rate)
        {
            ticket.Rate = rate;
        }

        return StreamTokens.Write(ticket, StreamKey);
    }

    /// <exception cref="ViewerException">The token is not this cluster's for this object, or no longer holds.</exception>
    public StreamTicket Open(ReadOnlySpan<char> token, string name)
    {
        var ticket = StreamTokens.Read(token, name, StreamKey)
            ?? throw ViewerException.Forbidden("The token is not valid for this object.");
        if (clock.UtcNow.ToUnixTimeSeconds() >= ticket.ExpiresUnixSeconds)
        {
            throw ViewerException.Forbidden("The stream has expired.");
        }

        if (revocations.Set.Covers(ticket.Permit.ToPermit()))
        {
            throw ViewerException.Forbidden(Revoked);
        }

        return !IsSigned(name) ? ticket
            : ticket.SigningKey.Length == 0 ? throw ViewerException.Forbidden("This video now needs a signed link.")
            : !IsInUse(ticket.SigningKey) ? throw ViewerException.Forbidden("The key that signed this stream is not in use.")
            : RequireInformed(ticket);
    }

    /// <summary>Whether a viewer who was let in may no longer play.</summary>
    public bool HasLostItsRight(string name, Permit permit) => permit.Link == 0 ? IsSigned(name) : revocations.Set.Covers(permit);

    public Presentation PresentationOf(string name, string version, bool encrypted) =>
        encrypted ? new(Seal.Of(StreamKey, "encrypt", name, Encoding.UTF8.GetBytes(version))) : Presentation.Clear;

    /// <summary>Goes in /vod paths, so that a CDN never mixes chunks of different keys, or encrypted ones with clear.</summary>
    public string EncryptionMark() =>
        Encrypting ? "~" + Convert.ToHexStringLower(Seal.Of(StreamKey, "mark", "", []), 0, EncryptionMarkBytes) : "";

    private T RequireInformed<T>(T result) => revocations.Informed.IsCompleted
        ? result
        : throw ViewerException.Unavailable("No storage node has answered yet, so it is not known which links are revoked.");

    private bool IsInUse(string key) => key switch
    {
        _ when key.StartsWith(Pass.JwksKey, StringComparison.Ordinal) => maps.Spec.Playback.Signing?.Jwt?.JwksUrl is not null,
        _ when key.StartsWith(Pass.JwtKey, StringComparison.Ordinal) => maps.Map.Cluster.JwtKeys.ContainsKey(key[Pass.JwtKey.Length..]),
        _ => maps.Map.Cluster.SigningKeys.ContainsKey(key),
    };
}
