using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Layout;
using Rondo.Core.Titles;
using Rondo.Library;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>Which nodes hold a run of an object's chunks.</summary>
/// <param name="Chunks">How many chunks of this kind the object has in all.</param>
/// <param name="Holders">For each chunk of the run, its nodes in the order that readers try them.</param>
internal sealed record ChunkWindow(StrandKind Kind, int Chunks, int From, IReadOnlyList<string[]> Holders)
{
    private const int MaxChunks = 256;

    public static Task ServeAsync(HttpContext context)
    {
        var hasKind = Enum.TryParse<StrandKind>(context.Request.Query["kind"], out var kind) && Enum.IsDefined(kind);
        if (!hasKind || context.Number("from", 0) is not { } from || context.Number("count", MaxChunks, MaxChunks) is not { } count)
        {
            return context.FailAsync(
                StatusCodes.Status400BadRequest,
                $"kind must be Video, Audio or Text, from and count whole numbers, and count at most {MaxChunks}.");
        }

        var json = context.Service<IAdminSource>().Object(context.ObjectName());
        if (json is null || ApiJson.Read<MediaObject>(json).Status is not { Placement: { } stored, Strands: { } strands })
        {
            return context.FailAsync(StatusCodes.Status404NotFound, $"No chunks of {context.ObjectName()} are stored.");
        }

        var placement = new Placement(
            stored.Nodes, stored.StripeFactor, stored.Stagger, stored.Copies, stored.Domains ?? [], stored.Rotation);
        var chunks = strands.Where(strand => strand.Kind == kind.ToString())
            .Select(strand => strand.Chunks).DefaultIfEmpty().Max();
        var holders = Enumerable.Range(from, Math.Clamp(chunks - from, 0, count)).Select(chunk => placement.NodesOf(kind, chunk));
        return context.AnswerAsync(ApiJson.Write(new ChunkWindow(kind, chunks, from, [.. holders])));
    }
}
