using System.Text.Json;
using Rondo.Api;

namespace Rondo.Control.Ingest;

/// <summary>Why an ingest failed, in a form that fits a container's termination message.</summary>
/// <param name="Transient">Whether the same order may work later.</param>
internal sealed record IngestFailure(string Reason, string Message, bool Transient)
{
    public const string Interrupted = "IngestInterrupted";
    public const string StorageUnavailable = "StorageUnavailable";

    // A termination message holds 4096 bytes, and JSON escaping can take six bytes for one character.
    private const int MaxMessage = 640;

    /// <inheritdoc cref="Rondo.Ingest.IngestException.NeededBytes"/>
    public long? NeededBytes { get; init; }

    /// <summary>Reads what <c>rondo ingest</c> wrote. Anything else means that it was killed or never ran.</summary>
    /// <param name="otherwise">What the host knows instead, such as the exit code.</param>
    public static IngestFailure Parse(string? written, string otherwise)
    {
        try
        {
            if (ApiJson.Read<IngestFailure>(written ?? "") is { Reason: not null, Message: not null } failure)
            {
                return failure;
            }
        }
        catch (JsonException)
        {
            // Falls through to what the host knows.
        }

        return new(Interrupted, $"The ingest ended early: {otherwise}", Transient: true);
    }

    public string ToJson() =>
        ApiJson.Write(Message.Length > MaxMessage ? this with { Message = Message[..MaxMessage] + "..." } : this);
}
