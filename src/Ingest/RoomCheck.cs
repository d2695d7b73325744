using Rondo.Core.Titles;
using Rondo.Ingest.Planning;

namespace Rondo.Ingest;

/// <summary>Ends an ingest early when its source is sure to be too large. A source that is encoded may shrink by any amount.</summary>
internal static class RoomCheck
{
    /// <summary>A copy keeps at least this much of its source. The rest may be the container, or tracks that are left out.</summary>
    private const double LeastKept = 0.8;

    private const double BytesPerMegabyte = 1e6;

    /// <summary>Files of these kinds are nearly always copied. Others, such as MOV and MKV, often hold a studio's codec.</summary>
    private static readonly string[] Copied = [".mp4", ".m4v", ".webm", ".ts"];

    /// <summary>For a source of which only the name and length are known.</summary>
    public static void BeforeDownload(IngestRequest request, Uri address, string shown, long length)
    {
        var extension = Path.GetExtension(address.AbsolutePath);
        if (request.Spec.Renditions is null or [] && Copied.Contains(extension, StringComparer.OrdinalIgnoreCase))
        {
            RequireRoom(request, shown, length);
        }
    }

    public static void BeforeCutting(IngestRequest request, IngestPlan plan)
    {
        if (request.Spec.Tracks is null && plan.Strands.All(strand => strand.IsCopy || strand.Kind == StrandKind.Text))
        {
            RequireRoom(request, plan.Source.Shown, plan.SourceBytes);
        }
    }

    private static void RequireRoom(IngestRequest request, string shown, long length)
    {
        if (length * LeastKept > request.RoomBytes)
        {
            var message = $"{shown} has {length / BytesPerMegabyte:0.0} MB, and its nodes have room for "
                + $"{request.RoomBytes / BytesPerMegabyte:0.0} MB";
            throw new IngestException(IngestException.NoSpace, message, transient: true) { NeededBytes = length };
        }
    }
}
