using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Finishing;

/// <summary>Which parts one worker makes: the workers take turns at those that were not done when they were all started.</summary>
internal sealed record WorkShare(int Worker, int Workers, IReadOnlyList<int> Done)
{
    public static WorkShare All { get; } = new(0, 1, []);
}

/// <summary>
/// Does for a title that plays what takes long: it decodes all that was copied, repairs what is damaged, and encodes the renditions.
/// Only a title with a quick picture needs its source for that.
/// </summary>
internal sealed class Finisher(IngestRequest request, LadderPolicy ladder, Title title, IStoredTitle stored, ISpanStore store)
{
    private const int MaxSpansAtOnce = 8;

    private readonly ChunkSpan[] _spans = Spans.Of(title);

    private readonly Strand[] _copiedSounds =
        [.. title.Strands.Where(strand => strand.Kind == StrandKind.Audio && IsCopy(strand) && DecodeCheck.CanDecode(strand.Codec))];

    /// <summary>How many parts are made at once; null for one a core.</summary>
    public int? Parallelism { get; init; }

    private StoredStrand Top => new(stored, title.Strands[0]);

    /// <summary>The stored pictures, less the rungs of an earlier ladder.</summary>
    private Strand[] OwnPictures =>
        [.. title.Strands.Where(strand => strand.Kind == StrandKind.Video && strand.TranscodeReason != Rungs.Reason)];

    /// <summary>Makes those of a worker's parts that are not stored yet.</summary>
    public async Task MakePartsAsync(WorkShare share, CancellationToken cancel)
    {
        var left = Enumerable.Range(0, _spans.Length + _copiedSounds.Length).Except(share.Workers > 1 ? share.Done : []);
        var keys = left.Where((_, place) => place % share.Workers == share.Worker).Select(KeyOf);
        var missing = keys.Except(await store.ListAsync(cancel)).ToList();
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        if (title.Draft is { } draft && missing.Exists(key => key.Index < _spans.Length))
        {
            await OpenedSource.UseAsync(request, scratch.Path, async (source, stop) =>
            {
                await MakeAsync(missing, await PlanFromSourceAsync(source, draft, stop), stop);
                return true;
            }, cancel);
        }
        else if (missing.Count > 0)
        {
            await MakeAsync(missing, title.Draft is null ? await PlanFromStoredAsync(scratch.Path, cancel) : [], cancel);
        }
    }

    /// <summary>Makes the new version from the parts, which must all be stored.</summary>
    public async Task<Title> JoinAsync(IChunkSink sink, CancellationToken cancel)
    {
        var parts = await ReadAsync(_spans.Select((_, index) => KeyOf(index)), cancel);
        var added = JoinedPicture.AllOf(title.Strands[0], parts);
        var fault = parts.SelectMany(part => part.Title.Notes).FirstOrDefault();

        // The largest that was encoded is either a rung, or takes the place of the stored picture.
        var keepsOwn = added is [] or [{ Strand.TranscodeReason: Rungs.Reason }, ..];
        List<NewStrand> strands = !keepsOwn ? []
            : fault is null ? [.. OwnPictures.Select(strand => NewStrand.Stored(stored, strand, isShared: true))]
            : await RepairPicturesAsync(fault, cancel);
        strands.AddRange(added);
        List<string> notes = [.. title.Notes, .. fault is null ? [] : new[] { IngestPlan.RepairNote(StrandKind.Video, "", fault) }];

        // Sound lies in one file with the stored picture, and sharing that would keep a picture that is no longer wanted.
        var sharesSound = strands is [] or [{ IsShared: true }, ..];
        foreach (var strand in title.Strands.Where(strand => strand.Kind != StrandKind.Video))
        {
            var at = Array.IndexOf(_copiedSounds, strand);
            if (at < 0 || (await ReadAsync([KeyOf(_spans.Length + at)], cancel))[0] is not { Title.Notes: [var note] } repair)
            {
                strands.Add(NewStrand.Stored(stored, strand, sharesSound && strand.Kind == StrandKind.Audio));
                continue;
            }

            notes.Add(note);
            strands.AddRange(repair.Title.Strands.Select(again => NewStrand.Stored(repair.Chunks, again, isShared: false)));
        }

        return title with
        {
            Id = request.Id,
            Strands = await NewStrand.WriteAllAsync(strands, sink, cancel),
            Notes = [.. notes.Distinct().TakeLast(Ingester.MaxNotes)],
            Ladder = $"{ladder}",
            IsUnfinished = false,
            Draft = null,
        };
    }

    private static bool IsCopy(Strand strand) => strand.TranscodeReason.Length == 0;

    private SpanKey KeyOf(int index) => new(index, _spans.Length + _copiedSounds.Length);

    private async Task<IReadOnlyList<PlannedStrand>> PlanFromSourceAsync(OpenedSource source, Draft draft, CancellationToken cancel)
    {
        var file = source.Parts[0].File;
        if (file.Length != draft.SourceBytes)
        {
            throw new IngestException(
                "SourceChanged",
                $"{file.Shown} has changed since it was ingested. Put it back, or set the annotation {ObjectAnnotations.SourceRevision}",
                transient: true);
        }

        var plan = await IngestPlanner.PlanAsync(source, request.Spec, cancel);
        var pictures = PicturePlanner.Encoding(plan.Pictures, draft.Reason, draft.IsSteady);
        return pictures is [var top] ? Rungs.Add(top, ladder, plan.Bitrate) : pictures;
    }

    private async Task<IReadOnlyList<PlannedStrand>> PlanFromStoredAsync(string scratch, CancellationToken cancel)
    {
        if (ladder == LadderPolicy.None || OwnPictures is not [var top])
        {
            return [];
        }

        var bitrate = top.Bytes * 8 / title.Duration.TotalSeconds;
        return [.. Rungs.Add(await Top.ProbeAsync(scratch, cancel), ladder, bitrate).Where(picture => !picture.IsCopy)];
    }

    /// <summary>One strand has one init segment, so all of a damaged picture is encoded again, and not just the span.</summary>
    private async Task<List<NewStrand>> RepairPicturesAsync(string fault, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var top = await Top.ProbeAsync(scratch.Path, cancel) with { Reason = fault };
        var sizes = OwnPictures.Skip(1).Select(picture => top.Size.Within(Math.Min(picture.Width, picture.Height))).Prepend(top.Size);
        var keys = _spans.Select((_, index) => KeyOf(index) with { IsRepair = true }).ToList();
        var outputs = sizes.Distinct().Select(size => top with { Size = size });
        await MakeAsync([.. keys.Except(await store.ListAsync(cancel))], [.. outputs], cancel);
        return JoinedPicture.AllOf(title.Strands[0], await ReadAsync(keys, cancel));
    }

    private Task MakeAsync(List<SpanKey> keys, IReadOnlyList<PlannedStrand> outputs, CancellationToken cancel)
    {
        var atOnce = Parallelism ?? Math.Min(Environment.ProcessorCount, MaxSpansAtOnce);
        var spansAtOnce = Math.Clamp(keys.Count(key => key.Index < _spans.Length), 1, atOnce);
        var encoder = new SpanEncoder(Top, outputs, fromSource: title.Draft is not null, request)
        {
            Threads = spansAtOnce == 1 ? 0 : Math.Max(1, Environment.ProcessorCount / spansAtOnce),
        };

        // The sounds go first, so that the workers end together.
        return Parallel.ForEachAsync(
            keys.OrderBy(key => key.Index < _spans.Length),
            new ParallelOptions { MaxDegreeOfParallelism = atOnce, CancellationToken = cancel },
            (key, stop) => new(store.WriteAsync(key, sink => MakeOneAsync(key, sink, stop), stop)));

        async Task<Title> MakeOneAsync(SpanKey key, IChunkSink sink, CancellationToken stop)
        {
            var (strands, note) = key.Index < _spans.Length
                ? await MakeSpanAsync(_spans[key.Index], outputs.Count > 0 ? encoder : null, sink, stop)
                : await CheckSoundAsync(new(stored, _copiedSounds[key.Index - _spans.Length]), sink, stop);
            return new(default, title.Origin, strands) { Notes = note is null ? [] : [note] };
        }
    }

    /// <summary>What is encoded is decoded on the way. Any other copy is decoded by itself.</summary>
    private async Task<(Strand[], string?)> MakeSpanAsync(ChunkSpan span, SpanEncoder? encoder, IChunkSink sink, CancellationToken cancel)
    {
        if (encoder is not null)
        {
            return await encoder.RunAsync(span, sink, cancel);
        }

        string? fault = null;
        foreach (var picture in OwnPictures.Where(IsCopy))
        {
            fault ??= await new StoredStrand(stored, picture).CheckAsync(span, cancel);
        }

        await sink.BeginAsync(expectedBytes: 0, [], cancel);
        return ([], fault);
    }

    private async Task<(Strand[], string?)> CheckSoundAsync(StoredStrand sound, IChunkSink sink, CancellationToken cancel)
    {
        var fault = await sound.CheckAsync(sound.All, cancel);
        await sink.BeginAsync(expectedBytes: 0, [], cancel);
        var name = sound.Strand.Name;
        return fault switch
        {
            null => ([], null),

            // Any other codec has a strand of AAC beside it.
            _ when !sound.Strand.IsAac => ([], $"The sound {name} is kept only as AAC, since {fault}."),
            _ => ([await SoundRepair.RunAsync(sound, fault, request, sink, cancel)], IngestPlan.RepairNote(StrandKind.Audio, name, fault)),
        };
    }

    private async Task<List<StoredPart>> ReadAsync(IEnumerable<SpanKey> keys, CancellationToken cancel)
    {
        List<StoredPart> parts = [];
        foreach (var part in keys.Select(store.Open))
        {
            parts.Add(new(await part.ReadTitleAsync(cancel), part));
        }

        return parts;
    }
}
