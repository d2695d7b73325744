using System.Text;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>Decides who may play: checks signatures and tokens, and derives encryption keys.</summary>
internal sealed class Gatekeeper(MapHolder maps, NodeClock clock)
{
    private const int EncryptionMarkBytes = 4;

    /// <summary>How long past its playing time an unsigned stream may be paused and still resume.</summary>
    private static readonly TimeSpan UnsignedPause = TimeSpan.FromHours(24);

    public bool Signing => maps.Spec.Playback.Signing is not null;

    public bool Encrypting => maps.Spec.Playback.Encrypt;

    private ReadOnlySpan<byte> StreamKey => maps.Map.Cluster.StreamKey.Span;

    /// <summary>Null when the cluster asks for no signature.</summary>
    /// <param name="grace">
    /// How long after its expiry the signature still serves, so that a viewer who began in time can finish.
    /// </param>
    public UrlSignature? Check(string? text, string name, TimeSpan grace = default)
    {
        if (!Signing)
        {
            return null;
        }

        var id = maps.Map.Objects.GetValueOrDefault(name)?.Id;
        var signature = UrlSignature.Read(text ?? throw ViewerException.Forbidden("This URL needs a signature."), name, id, KeyNamed)
            ?? throw ViewerException.Forbidden("The signature is not valid for this object.");
        return clock.UtcNow - grace < signature.Expires ? signature
            : throw ViewerException.Forbidden("The signature has expired.");
    }

    /// <summary>Makes the token of a stream that has been admitted.</summary>
    public string Issue(ulong viewer, string owner, StartRequest start)
    {
        var lastResume = start.Signature?.Expires + maps.Spec.Playback.MaxPause.Value ?? clock.UtcNow + UnsignedPause;
        var ticket = new StreamTicket
        {
            Viewer = viewer,
            Owner = owner,
            Timeline = start.Placed.Key.ToRecord(),
            ExpiresUnixSeconds = (lastResume + start.Placed.Duration + start.Lag + StreamSchedule.Grace).ToUnixTimeSeconds() + 1,
            SigningKey = start.Signature?.KeyName ?? "",
            Encrypted = Encrypting,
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

        if (Signing && KeyNamed(ticket.SigningKey).IsEmpty)
        {
            throw ViewerException.Forbidden("The key that signed this stream is not in use.");
        }

        return ticket;
    }

    public Presentation PresentationOf(string name, string version, bool encrypted) =>
        encrypted ? new(Seal.Of(StreamKey, "encrypt", name, Encoding.UTF8.GetBytes(version))) : Presentation.Clear;

    /// <summary>Goes in /vod paths, so that a CDN never mixes chunks of different keys, or encrypted ones with clear.</summary>
    public string EncryptionMark() =>
        Encrypting ? "~" + Convert.ToHexStringLower(Seal.Of(StreamKey, "mark", "", []), 0, EncryptionMarkBytes) : "";

    private ReadOnlyMemory<byte> KeyNamed(string name) =>
        maps.Map.Cluster.SigningKeys.TryGetValue(name, out var key) ? key.Memory : default;
}
