using Rondo.Api.Objects;
using Rondo.Core.Titles;

namespace Rondo.Ingest;

/// <summary>One ingest: what to read, and where the things that its spec names are found.</summary>
internal sealed record IngestRequest
{
    public required ObjectVersion Id { get; init; }

    public required MediaObjectSpec Spec { get; init; }

    public required TimeSpan ChunkDuration { get; init; }

    /// <summary>For downloads and pipes. Ingest leaves nothing in it.</summary>
    public required string ScratchDirectory { get; init; }

    /// <summary>What <c>path</c> sources are relative to; null where they are not allowed.</summary>
    public string? PathRoot { get; init; }

    /// <summary>Holds each claim as a folder of its name; null where there are no claims.</summary>
    public string? ClaimsRoot { get; init; }

    /// <summary>Holds each Secret as a folder of its name, with a file for each key.</summary>
    public string? SecretsRoot { get; init; }

    /// <summary>The size of the largest title that can be stored.</summary>
    public long RoomBytes { get; init; } = long.MaxValue;

    /// <summary>For each subtitle file of the spec, its place among those of the stored version; -1 when it is a new one.</summary>
    public IReadOnlyList<int> StoredSubtitles { get; init; } = [];

    /// <summary>Names the spec's poster, whatever address the host has given its file.</summary>
    public string PosterChoice { get; init; } = "";

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
