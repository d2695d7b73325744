using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>Names a timeline, so that every node can build the same one. Viewers with equal keys may form a gang.</summary>
/// <param name="ContentVersion">The object's stored version or, for a rope, a digest of its parts.</param>
internal sealed record TimelineKey(string Name, string ContentVersion, PlaybackRequest Request)
{
    public static TimelineKey Whole(ObjectVersion title) => new(title.Name, title.Version, PlaybackRequest.Whole);
}
