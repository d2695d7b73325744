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

    private static IngestRun Read(V1ContainerState state, int minutes = 0)
    {
        var job = IngestJobs.Job(Cluster(), BuilderTests.Order("""{"url": "http://a/b"}"""), Options);
        job.Metadata.CreationTimestamp = Start.UtcDateTime;
        var pod = new V1Pod
        {
            Status = new() { Phase = "Running", ContainerStatuses = [new() { Name = Names.Container, State = state }] },
        };
        return JobOutcomes.Read(job, pod, Start.AddMinutes(minutes));
    }
}
