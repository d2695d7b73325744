using Rondo.Api.Clusters;
using Rondo.Control.Ingest;
using Rondo.Operator.Builders;
using Rondo.Operator.Objects;
using Rondo.Operator.Tests.Builders;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Objects;

public sealed class JobOutcomeTests
{
    [Fact]
    public void A_failure_is_what_ingest_wrote_or_else_how_it_was_killed()
    {
        var written = new IngestFailure("NotMedia", "Not a video.", Transient: false);
        Assert.Equal(written, Read(new() { Terminated = new() { ExitCode = 1, Message = written.ToJson() } }).Failure);
        Assert.Contains("OOMKilled, exit code 137",
            Read(new() { Terminated = new() { ExitCode = 137, Reason = "OOMKilled" } }).Failure!.Message);
    }

    [Fact]
    public void An_ingest_may_run_for_hours_but_not_wait_to_start()
    {
        var pulling = new V1ContainerState { Waiting = new() { Reason = "ImagePullBackOff" } };
        Assert.Equal(IngestState.Running, Read(new() { Running = new() }, minutes: 600).State);
        Assert.Equal(IngestState.Running, Read(pulling, minutes: 9).State);
        Assert.Contains("ImagePullBackOff", Read(pulling, minutes: 11).Failure!.Message);
    }

    [Fact]
    public void An_ingest_has_succeeded_though_its_pod_runs_on() =>
        Assert.Equal(new(new("film", "abcdefghijkl"), "print", IngestState.Succeeded), Read(new() { Terminated = new() }));

    [Fact]
    public void Spans_are_shared_by_an_Indexed_Job_which_ends_with_its_last_pod_or_its_first_failure()
    {
        var order = BuilderTests.Order("""{"url": "http://a/b"}""") with
        {
            Spec = new() { Cluster = "demo" },
            Basis = new("abc", 0),
            Finish = new(LadderPolicy.Floor, "key", Done: [], Missing: 12, Parallelism: null),
        };
        var job = IngestJobs.Job(Cluster(), order, Options);
        job.Metadata.CreationTimestamp = Start.UtcDateTime;
        V1ContainerState ended = new() { Terminated = new() { FinishedAt = Start.AddMinutes(59).UtcDateTime } };
        IngestState StateOf(params V1ContainerState[] states) =>
            JobOutcomes.Read(job, [.. states.Select(state => PodIn(state, "Succeeded"))], Start.AddHours(1)).State;

        Assert.Equal(("Indexed", 3, 2), (job.Spec.CompletionMode, job.Spec.Completions, job.Spec.Parallelism));
        Assert.Equal(IngestState.Running, StateOf(ended, ended));
        Assert.Equal(IngestState.Succeeded, StateOf(ended, ended, ended));
        Assert.Equal(IngestState.Failed, StateOf(new() { Running = new() }, new() { Terminated = new() { ExitCode = 137 } }));
    }

    private static V1Pod PodIn(V1ContainerState state, string phase) =>
        new() { Status = new() { Phase = phase, ContainerStatuses = [new() { Name = Names.Container, State = state }] } };

    private static IngestRun Read(V1ContainerState state, int minutes = 0)
    {
        var job = IngestJobs.Job(Cluster(), BuilderTests.Order("""{"url": "http://a/b"}"""), Options);
        job.Metadata.CreationTimestamp = Start.UtcDateTime;
        return JobOutcomes.Read(job, [PodIn(state, "Running")], Start.AddMinutes(minutes));
    }
}
