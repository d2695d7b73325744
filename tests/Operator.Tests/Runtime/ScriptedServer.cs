using System.IO.Pipelines;
using System.Net;
using System.Text;
using System.Threading.Channels;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Tests.Runtime;

/// <summary>An API server whose every answer the test gives, for failures that a real one does not make on demand.</summary>
internal sealed class ScriptedServer : HttpMessageHandler
{
    private readonly Channel<Call> _calls = Channel.CreateUnbounded<Call>();

    public ScriptedServer() => Client = new(new(this), new("http://localhost"), null, Metrics);

    public RuntimeMetrics Metrics { get; } = new(Prometheus.Metrics.WithCustomRegistry(Prometheus.Metrics.NewCustomRegistry()));

    public KubeClient Client { get; }

    public static string Pod(string name, int version) =>
        $$"""{"metadata": {"name": "{{name}}", "namespace": "tv", "uid": "{{name}}", "resourceVersion": "{{version}}"} }""";

    public Task<Call> NextAsync() => _calls.Reader.ReadAsync().AsTask().WaitAsync(TimeSpan.FromMinutes(1));

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var call = new Call(request.RequestUri!.PathAndQuery,
            request.Content is null ? "" : await request.Content.ReadAsStringAsync(cancellationToken));
        _calls.Writer.TryWrite(call);
        return await call.Answer.Task.WaitAsync(cancellationToken);
    }

    internal sealed record Call(string Path, string Body)
    {
        public TaskCompletionSource<HttpResponseMessage> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Reply(string body, HttpStatusCode code = HttpStatusCode.OK) =>
            Answer.SetResult(new(code) { Content = new StringContent(body) });

        public void List(int version, string next, params string[] items) =>
            Reply($$"""{"metadata": {"resourceVersion": "{{version}}", "continue": "{{next}}"},"""
                + $$""" "items": [{{string.Join(',', items)}}]}""");

        /// <summary>Sends one line of a watch and leaves the connection open.</summary>
        public async Task StreamAsync(string type, string subject)
        {
            var pipe = new Pipe();
            await pipe.Writer.WriteAsync(Encoding.UTF8.GetBytes($$"""{"type": "{{type}}", "object": {{subject}} }""" + "\n"));
            Answer.SetResult(new() { Content = new StreamContent(pipe.Reader.AsStream()) });
        }
    }
}
