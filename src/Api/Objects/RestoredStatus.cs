using System.Text.Json;

namespace Rondo.Api.Objects;

/// <summary>What a restored object needs of the status that it had. An annotation carries it, since a new object has no status.</summary>
internal sealed record RestoredStatus(string? Version, MadeFromStatus? MadeFrom, long? Views)
{
    /// <summary>Null when the object was not restored, or someone has edited the annotation into something else.</summary>
    public static RestoredStatus? Of(MediaObject resource)
    {
        try
        {
            return resource.Annotation(ObjectAnnotations.RestoredStatus) is { } json ? ApiJson.Read<RestoredStatus>(json) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
