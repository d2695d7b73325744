using System.Collections.Immutable;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Protocol;

/// <summary>Converts feeds to and from their wire form, in which a time is an age so that clocks need not agree.</summary>
internal static class FeedRecords
{
    public static SessionRecord ToRecord(this ViewerSession session)
    {
        var record = new SessionRecord
        {
            Viewer = session.Viewer,
            Client = session.Client,
            LagTicks = session.Lag.Ticks,
            Continues = session.Continues,
            Site = session.Site,
            Permit = session.Permit.ToRecord(),
        };
        if (session.Silent is { } presence)
        {
            record.Silent = (int)presence;
        }

        return record;
    }

    public static ViewerSession ToSession(this SessionRecord record) => new(record.Viewer, record.Client, new(record.LagTicks))
    {
        Continues = record.Continues,
        Site = record.Site,
        Permit = record.Permit.ToPermit(),
        Silent = record.HasSilent ? (Presence)record.Silent : null,
    };

    public static PermitRecord? ToRecord(this Permit permit) => permit == Permit.None
        ? null
        : new() { Link = permit.Link, Person = permit.Person, MaxStreams = permit.MaxStreams, Class = (int)permit.Class };

    public static Permit ToPermit(this PermitRecord? record) =>
        record is null ? Permit.None : new(record.Link, record.Person, record.MaxStreams, (ViewerClass)record.Class);

    public static TimelineRef ToRecord(this TimelineKey key)
    {
        var record = new TimelineRef { Name = key.Name, ContentVersion = key.ContentVersion };
        if (key.Request.Start is { } start)
        {
            record.StartTicks = start.Ticks;
        }

        if (key.Request.End is { } end)
        {
            record.EndTicks = end.Ticks;
        }

        if (key.Request.Speed != 1)
        {
            record.Speed = key.Request.Speed;
        }

        if (key.Request.MaxBitrate is { } bitrate)
        {
            record.MaxBitrate = bitrate;
        }

        if (key.Request.Floor is { } floor)
        {
            record.FloorBitrate = floor;
        }

        return record;
    }

    public static TimelineKey ToKey(this TimelineRef record) => new(record.Name, record.ContentVersion, new PlaybackRequest(
        record.HasStartTicks ? TimeSpan.FromTicks(record.StartTicks) : null,
        record.HasEndTicks ? TimeSpan.FromTicks(record.EndTicks) : null,
        record.HasSpeed ? record.Speed : 1,
        record.HasMaxBitrate ? record.MaxBitrate : null)
    {
        Floor = record.HasFloorBitrate ? record.FloorBitrate : null,
    });

    public static ScheduleRecord ToRecord(this StreamOutline stream) => new()
    {
        Timeline = stream.Timeline.Key.ToRecord(),
        Wide = stream.Wide,
        FromTicks = stream.From.Ticks,
        SkipTicks = stream.Skip.Ticks,
        DelayTicks = stream.Delay.Ticks,
        Rate = stream.Rate,
        Outline = OutlineOf(stream),
    };

    public static StreamOutline ToOutline(this ScheduleRecord record)
    {
        var outline = record.Outline;
        var timeline = new TimelineOutline
        {
            Key = record.Timeline.ToKey(),
            Titles = [.. outline.Titles.Select(title => new TitleSize(title.Id.ToVersion(), title.Bytes))],
            Senders = [.. outline.Senders.Zip(outline.MeanRates, (node, rate) => new Sender(node, rate))],
            PeakRate = outline.PeakRate,
            MaxAlternatives = outline.MaxAlternatives,
            LongestSegment = new(outline.LongestSegmentTicks),
            Speed = outline.Speed,
            PlacementDigest = outline.PlacementDigest,
            IsLive = outline.IsLive,
        };
        return new(timeline, outline.OpeningRate, record.Wide, new(record.FromTicks), new(record.SkipTicks), new(record.DelayTicks))
        {
            Rate = Math.Clamp(record.Rate, 1, PlayRates.Max),
        };
    }

    public static FeedRecord ToRecord(this FeedOutline feed, TimeSpan now) => new()
    {
        Reservation = feed.Reservation,
        Schedule = feed.Stream.ToRecord(),
        AgeTicks = (now - feed.Zero).Ticks,
        Cached = feed.Cached,
        ScheduleId = feed.ScheduleId,
    };

    /// <param name="receivedAt">When the record arrived, on this node's clock.</param>
    public static FeedOutline ToFeed(this FeedRecord record, TimeSpan receivedAt) =>
        new(record.Reservation, record.Schedule.ToOutline(), receivedAt - new TimeSpan(record.AgeTicks), record.Cached)
        {
            ScheduleId = record.ScheduleId,
        };

    public static FeedBookingRecord ToRecord(this FeedBooking booking, TimeSpan now) => new()
    {
        Feed = booking.Feed.ToRecord(now),
        Replaces = booking.Replaces,
        Precedence = (PrecedenceCode)booking.Precedence,
        FailedNodes = { booking.FailedNodes },
    };

    /// <summary>Null when the record is incomplete.</summary>
    public static FeedBooking? ToBooking(this FeedBookingRecord record, TimeSpan receivedAt)
    {
        if (record.Feed is not { Reservation: not 0, Schedule: { Timeline: not null, Outline: not null } }
            || !Enum.IsDefined(record.Precedence))
        {
            return null;
        }

        var failed = record.FailedNodes.ToImmutableSortedSet(StringComparer.Ordinal);
        return new(record.Feed.ToFeed(receivedAt), (Precedence)record.Precedence, record.Replaces, failed);
    }

    private static OutlineRecord OutlineOf(StreamOutline stream)
    {
        var timeline = stream.Timeline;
        return new()
        {
            Titles = { timeline.Titles.Select(title => new TitleSizeRecord { Id = title.Id.ToRecord(), Bytes = title.Bytes }) },
            Senders = { timeline.Senders.Select(sender => sender.Node) },
            MeanRates = { timeline.Senders.Select(sender => sender.MeanRate) },
            PeakRate = timeline.PeakRate,
            OpeningRate = stream.OpeningRate,
            MaxAlternatives = timeline.MaxAlternatives,
            LongestSegmentTicks = timeline.LongestSegment.Ticks,
            Speed = timeline.Speed,
            PlacementDigest = timeline.PlacementDigest,
            IsLive = timeline.IsLive,
        };
    }
}
