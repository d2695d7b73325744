using System.Text;
using Rondo.Media.Playlists;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Access;

/// <summary>Decides who may play: checks signatures and tokens, and derives encryption keys.</summary>
internal sealed class Gatekeeper(MapHolder maps, TimeProvider time)
{
    /// <summary>How long past its playing time an unsigned stream may be paused and still resume.</summary>
    private static readonly TimeSpan MaxPause = TimeSpan.FromHours(24);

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

        var signature = UrlSignature.Read(text ?? throw ViewerException.Forbidden("This URL needs a signature."), name, KeyNamed)
            ?? throw ViewerException.Forbidden("The signature is not valid for this object.");
        return time.GetUtcNow() - grace < signature.Expires ? signature
            : throw ViewerException.Forbidden("The signature has expired.");
    }

    public string Issue(ulong viewer, string owner, TimelineKey placed, TimeSpan duration, UrlSignature? signature) =>
        StreamTokens.Write(
        new StreamTicket
        {
            Viewer = viewer,
            Owner = owner,
            Timeline = placed.ToRecord(),
            ExpiresUnixSeconds = ((signature?.Expires ?? time.GetUtcNow() + MaxPause) + duration).ToUnixTimeSeconds() + 1,
            SigningKey = signature?.KeyName ?? "",
            Encrypted = Encrypting,
        },
        StreamKey);

    public StreamTicket Open(ReadOnlySpan<char> token, string name)
    {
        var ticket = StreamTokens.Read(token, name, StreamKey)
            ?? throw ViewerException.Forbidden("The token is not valid for this object.");
        return time.GetUtcNow().ToUnixTimeSeconds() >= ticket.ExpiresUnixSeconds
            ? throw ViewerException.Forbidden("The stream has expired.")
            : Signing && KeyNamed(ticket.SigningKey).IsEmpty
                ? throw ViewerException.Forbidden("The key that signed this stream is not in use.")
            : ticket;
    }

    public Presentation PresentationOf(string name, string version, bool encrypted) =>
        encrypted ? new(Seal.Of(StreamKey, "encrypt", name, Encoding.UTF8.GetBytes(version))) : Presentation.Clear;

    /// <summary>Goes in /vod paths, so that a CDN never mixes chunks of different keys, or encrypted ones with clear.</summary>
    public string EncryptionMark() => Encrypting ? "~" + Convert.ToHexStringLower(Seal.Of(StreamKey, "mark", "", []), 0, 4) : "";

    private ReadOnlyMemory<byte> KeyNamed(string name) =>
        maps.Map.Cluster.SigningKeys.TryGetValue(name, out var key) ? key.Memory : default;
}
