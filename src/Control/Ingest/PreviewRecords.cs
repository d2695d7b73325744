using Google.Protobuf;
using Rondo.Ingest.Previews;
using Rondo.Protocol;

namespace Rondo.Control.Ingest;

internal static class PreviewRecords
{
    public static PreviewsRecord ToRecord(this PreviewImages images) =>
        new() { Poster = ByteString.CopyFrom(images.Poster), Sheets = { images.Sheets.Select(ByteString.CopyFrom) } };
}
