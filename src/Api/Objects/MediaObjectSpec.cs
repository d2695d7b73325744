using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using Rondo.Api.Schema;

namespace Rondo.Api.Objects;

public enum IngestPriority
{
    Bulk,
    Normal,
    Urgent,
}

[SuppressMessage("Naming", "CA1720", Justification = "Signed is a value in manifests, and has nothing to do with numbers.")]
public enum Visibility
{
    Public,
    Signed,
}

public enum ServiceClass
{
    Guaranteed,
    Predictive,
}

[Rule(
    "!has(self.onTimeFraction) || (has(self.serviceClass) && self.serviceClass == 'Predictive')",
    "onTimeFraction goes with serviceClass: Predictive")]
[Rule(
    "(has(self.source) ? 1 : 0) + (has(self.rope) ? 1 : 0) + (has(self.live) ? 1 : 0) == 1",
    "give exactly one of source, rope and live")]
[Rule(
    "!has(self.live) || !(has(self.renditions) || has(self.readyRenditions) || has(self.pictureIndex) || has(self.decodeAll))",
    "renditions, readyRenditions, pictureIndex and decodeAll are about a source, so they do not go with live")]
[Rule(
    "!has(self.rope) || !(has(self.layout) || has(self.renditions) || has(self.subtitles))",
    "a rope stores nothing, so give layout, renditions and subtitles on its parts' objects")]
[Rule(
    "!has(self.rope) || !(has(self.readyRenditions) || has(self.pictureIndex) || has(self.decodeAll))",
    "a rope stores nothing, so give readyRenditions, pictureIndex and decodeAll on its parts' objects")]
[Rule(
    "!has(self.rope) || !(has(self.trim) || has(self.poster))",
    "a rope stores nothing, so give its parts a start and an end, and its first part's object the poster")]
[Rule(
    "(has(self.renditions) ? 1 : 0) + (has(self.readyRenditions) ? 1 : 0)"
    + " + (has(self.layout) && has(self.layout.ladder) && self.layout.ladder != 'None' ? 1 : 0) <= 1",
    "give at most one of renditions, readyRenditions and layout.ladder")]
public sealed record MediaObjectSpec
{
    private const double DefaultOnTimeFraction = 0.95;

    /// <summary>The class holds the characters themselves, since regular expressions differ in how they write them.</summary>
    private const string HasALetter = "self.matches('[^\\t\\n\\r \u00a0\u2000-\u200b\u202f\u3000]')";

    [Description("The MediaCluster, in the same namespace, that stores and serves the object.")]
    [Bounds(1, 63)]
    [Rule("self == oldSelf", "cannot be changed; create another object instead")]
    public required string Cluster { get; init; }

    [Description("The name that people see, in any script. Changing it ingests nothing. Left out: the source file's own name.")]
    [Bounds(1, 300)]
    [Rule(HasALetter, "must have more than spaces")]
    public string? Title { get; init; }

    [Description("Where it belongs in the library, as a path such as Physics/2024.")]
    [Bounds(1, CollectionPaths.MaxLength)]
    public string? Collection { get; init; }

    [Description("What it is about, as plain text.")]
    [Bounds(0, 5000)]
    public string? Description { get; init; }

    [Description("Words to find it by.")]
    [Bounds(0, 64)]
    public IReadOnlyList<string>? Tags { get; init; }

    [Description("Public plays with no signature. Left out: Signed if the cluster signs, or if it is a rope with a Signed part.")]
    public Visibility? Visibility { get; init; }

    [Description("Where the media comes from: a file, or the .m3u8 or .mpd of a package. A change ingests a new version.")]
    public SourceSpec? Source { get; init; }

    [Description("Composes the object from other objects, with no data copied.")]
    public RopeSpec? Rope { get; init; }

    [Description("Takes a feed, plays it live and keeps the recording.")]
    public LiveSpec? Live { get; init; }

    [Description("Plays the stored title or the rope as if it were live, from a set time.")]
    public PremiereSpec? Premiere { get; init; }

    [Description("Overrides the cluster's layout.")]
    public ObjectLayoutSpec? Layout { get; init; }

    [Description("A bitrate ladder to encode, as H.264 with aligned chunks, in place of the source's picture.")]
    [Bounds(0, 8)]
    public IReadOnlyList<RenditionSpec>? Renditions { get; init; }

    [Description("Files that hold the source's picture at other sizes, with keyframes at the same moments. They are not encoded.")]
    [Bounds(0, 7)]
    public IReadOnlyList<SourceSpec>? ReadyRenditions { get; init; }

    [Description("The number of the source's picture track, as ffprobe gives it. It also picks a transport stream's programme. "
        + "Left out: the default picture, or else the first.")]
    [Bounds(0, 1000)]
    public int? PictureIndex { get; init; }

    [Description("Decodes all of a copied source to look for damage before it is Ready, and not only before it is Complete.")]
    public bool? DecodeAll { get; init; }

    [Description("Its turn among the objects that wait to be ingested or finished. Left out: Normal.")]
    public IngestPriority? IngestPriority { get; init; }

    [Description("Names, roles and defaults for sound and subtitle tracks, and tracks to drop. Players list them in this order.")]
    [Bounds(0, 96)]
    public IReadOnlyList<TrackSpec>? Tracks { get; init; }

    [Description("Subtitle files to add to those in the source.")]
    [Bounds(0, 32)]
    public IReadOnlyList<SubtitleSpec>? Subtitles { get; init; }

    [Description("Plays only this part. It needs no source, and the rest stays stored, so taking the field out undoes it.")]
    public TrimSpec? Trim { get; init; }

    [Description("The picture that shows before it plays. Left out: a typical frame.")]
    public PosterSpec? Poster { get; init; }

    [Description("Guaranteed viewers are admitted for the disks' worst case, and never stall. Predictive ones are admitted from "
        + "observed access times, so more fit, and are delayed first when a disk overflows.")]
    public ServiceClass ServiceClass { get; init; }

    [Description("For Predictive, the share of playing time that must be on time. Left out: 0.95.")]
    [Bounds(0.5, 0.999)]
    public double? OnTimeFraction { get; init; }

    [Description("In a cluster with an archive, keeps it on the disks, and recalls it if it has left them.")]
    public bool? Pinned { get; init; }

    [Description("The same until this time, such as 2027-01-11T09:00:00Z, for a demand that is known ahead.")]
    public DateTime? WarmUntil { get; init; }

    internal bool StaysOnDiskAt(DateTimeOffset now) => Pinned == true || now.UtcDateTime < WarmUntil?.ToUniversalTime();

    /// <summary>The share of playing time that its viewers are promised on time; 1 for Guaranteed.</summary>
    internal double PromisedOnTime => ServiceClass == ServiceClass.Predictive ? OnTimeFraction ?? DefaultOnTimeFraction : 1;
}
