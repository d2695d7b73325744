using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Sources;
using Rondo.Packaging.Tracks;

namespace Rondo.Ingest.Planning;

/// <summary>Makes the first plan for a source, from its headers and the times of its packets.</summary>
internal static class IngestPlanner
{
    public static async Task<IngestPlan> PlanAsync(OpenedSource source, MediaObjectSpec spec, CancellationToken cancel)
    {
        var found = new List<MediaInput>();
        foreach (var part in source.Parts)
        {
            found.Add(await InspectAsync(part, found.Count == 0 ? spec.PictureIndex : null, cancel));
        }

        var inputs = OnOneTimeline(found);
        var shown = inputs[0].File.Shown;
        var pictures = inputs.FindAll(input => input.Tracks.Picture is not null);
        if (pictures.Count == 0 && spec.Renditions is [_, ..])
        {
            throw new IngestException("NoPicture", $"{shown} has no picture to make renditions of");
        }

        var sounds = Label(inputs.SelectMany(SoundPlanner.SoundsOf), spec);
        var texts = Label(
            inputs.SelectMany(input => input.Tracks.Texts.Select(stream => new PlannedStrand(StrandKind.Text, input, stream))), spec);
        IngestLimits.CheckTracks(shown, "audio", sounds.Count, IngestLimits.AudioTracks);
        IngestLimits.CheckTracks(shown, "subtitle", texts.Count + (spec.Subtitles?.Count ?? 0), IngestLimits.SubtitleTracks);
        return new(
            inputs[0].File,
            [.. pictures.Count > 0 ? PicturePlanner.Plan(pictures, spec) : [], .. sounds.SelectMany(SoundPlanner.Plan), .. texts],
            [.. source.Notes, .. inputs.SelectMany(NotesOn).Distinct()])
        {
            DecodeAll = spec.DecodeAll == true,
        };
    }

    private static async Task<MediaInput> InspectAsync(SourcePart part, int? pictureIndex, CancellationToken cancel)
    {
        await ContainerCheck.RequireWholeAsync(part.File, cancel);
        var probe = await Probe.StartOfAsync(part.File, cancel);
        var tracks = ChosenTracks.Of(part, probe, pictureIndex);
        if (!part.HasSound && tracks.Picture is null)
        {
            throw new IngestException("NoPicture", $"{part.File.Shown} is given as a rendition, and has no picture");
        }

        // The header of a spliced broadcast stream counts the jumps too.
        IngestLimits.CheckLength(part.File.Shown, probe.IsBroadcast ? 0 : probe.Format?.Duration ?? 0);
        return new(part, probe, tracks, await SourceTimes.ReadAsync(part.File, probe, tracks.Timed, cancel))
        {
            EndsMidPacket = probe.Container == "mpegts" && await ContainerCheck.EndsInsideTransportPacketAsync(part.File, cancel),
        };
    }

    /// <summary>The tracks of a package share a clock. A further rendition may have its own, so its first frame is lined up.</summary>
    private static List<MediaInput> OnOneTimeline(List<MediaInput> inputs)
    {
        static double? FirstFrame(MediaInput input) => input.Tracks.Picture is { } picture ? input.Times.FirstOf(picture) : null;

        bool IsFurther(MediaInput input) => !ReferenceEquals(input, inputs[0]) && input.Tracks.Picture is not null;

        var zero = inputs.Where(input => !IsFurther(input)).Min(input => input.Start - input.Part.ClockOffset);
        var pictureStart = FirstFrame(inputs[0]) - inputs[0].Part.ClockOffset - zero;
        return inputs.ConvertAll(input => input with
        {
            Zero = IsFurther(input) ? FirstFrame(input) - pictureStart ?? input.Start : zero + input.Part.ClockOffset,
        });
    }

    /// <summary>Names the tracks of one kind, and then leaves out those that the spec drops, so that dropping renames none.</summary>
    private static List<PlannedStrand> Label(IEnumerable<PlannedStrand> strands, MediaObjectSpec spec)
    {
        var names = new TrackNames();
        var kept = new List<PlannedStrand>();
        foreach (var strand in strands)
        {
            var part = strand.Input.Part;
            var language = LanguageTags.Normalize(part.Language ?? strand.Stream.Tags?.Language);
            var role = part.Role ?? RoleOf(strand);
            var name = names.Next(strand.Kind, part.Name ?? strand.Stream.Tags?.Title, language, role);
            if (TrackSettings.Find(spec.Tracks, new(strand.Kind, language, name, strand.SourceIndex))?.Drop != true)
            {
                kept.Add(strand with { Language = language, Role = role, Name = name });
            }
        }

        return kept;
    }

    private static StrandRole RoleOf(PlannedStrand strand) => (strand.Kind, strand.Stream.Disposition) switch
    {
        (StrandKind.Text, { Forced: 1 }) => StrandRole.Forced,
        (StrandKind.Text, { HearingImpaired: 1 } or { Captions: 1 }) => StrandRole.Captions,
        (_, { VisualImpaired: 1 } or { Descriptions: 1 }) => StrandRole.Description,
        (_, { Comment: 1 }) => StrandRole.Commentary,
        _ => StrandRole.Normal,
    };

    private static IEnumerable<string> NotesOn(MediaInput input) =>
    [
        .. input.Tracks.Notes,
        .. input.Times.Clock.Jumps ? ["The source's clock jumps. Its parts were joined."] : Array.Empty<string>(),
        .. input.EndsMidPacket ? ["The source ends inside a packet. It was taken up to its last whole frame."] : Array.Empty<string>(),
    ];
}
