using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>How many streams one address, and one named person, may have at once.</summary>
internal sealed class StreamLimits(IAdmissionParties parties, FeedDirectory directory)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    public Refusal? TestClient(AdmissionRequest request, AdmissionRules rules)
    {
        var client = request.Session.Client;
        var isLimited = request.OthersWait && rules.StreamsPerClient > 0 && client.Length > 0;
        return isLimited && directory.StreamsOf(client) >= rules.StreamsPerClient ? new(Resource.Client, client, RetryAfter) : null;
    }

    /// <summary>A stream of the person's that has fallen silent gives way, so that a tab which was left open locks nobody out.</summary>
    public Refusal? TestPerson(Permit permit)
    {
        while (permit.MaxStreams > 0 && directory.StreamsOfPerson(permit.Person) >= permit.MaxStreams)
        {
            var silent = directory.Silent.LongestSilentFirst()
                .FirstOrDefault(viewer => directory.FeedOf(viewer)?.Sessions[viewer].Permit.Person == permit.Person);
            if (directory.FeedOf(silent) is not { } entry)
            {
                // The name stays out of the refusal, which goes into traces and the console.
                return new(Resource.Viewer, "viewer", RetryAfter);
            }

            parties.EndSession(entry.Owner, silent);
            directory.Withdraw(silent, parties.Now);
        }

        return null;
    }
}
