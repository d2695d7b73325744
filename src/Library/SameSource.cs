using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Ingest;

namespace Rondo.Library;

/// <summary>Tells whether two specs of one name are about the same video, or only happen to share the name.</summary>
internal static class SameSource
{
    public static bool Is(MediaObjectSpec one, MediaObjectSpec other)
    {
        if (one.Source is null || other.Source is null)
        {
            return ApiJson.Write(one.Rope) == ApiJson.Write(other.Rope);
        }

        // A restored spec lacks the values of its query, so only the rest can be compared.
        var isHidden = HiddenValues.AreIn(one.Source) || HiddenValues.AreIn(other.Source);
        string Of(MediaObjectSpec spec) => IngestFingerprint.Current.OfSource((isHidden ? HiddenValues.Hide(spec) : spec).Source!);

        return Of(one) == Of(other);
    }
}
