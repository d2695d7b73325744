using System.CommandLine;
using Rondo.Operator;
using Rondo.Operator.Generation;

var image = new Option<string>("--image") { Required = true, Description = "The image of clusters that name none." };
var pullPolicy = new Option<string>("--image-pull-policy") { DefaultValueFactory = _ => "IfNotPresent" }
    .AcceptOnlyFromAmong("Always", "IfNotPresent", "Never");
var pullSecrets = new Option<string[]>("--image-pull-secret")
{
    Description = "A Secret in each cluster's namespace. May be repeated.",
};
var platformUser = new Option<bool>("--platform-assigns-user") { Description = "Leave the pods' user and group to the platform." };
var ownNamespace = new Option<string>("--namespace")
{
    Required = true,
    Description = "Where the operator runs and keeps its lease.",
};
var lease = new Option<string>("--lease") { DefaultValueFactory = _ => "rondo-operator", Description = "The name of that lease." };
var watched = new Option<string[]>("--watch-namespace")
{
    Description = "A namespace to serve. May be repeated; all when left out.",
};
var domain = new Option<string>("--cluster-domain") { DefaultValueFactory = _ => "cluster.local" };
var ingests = new Option<int>("--ingest-concurrency")
{
    DefaultValueFactory = _ => OperatorOptions.DefaultMaxIngests,
    Description = "Ingest Jobs at once, per cluster.",
};
var port = new Option<int>("--admin-port")
{
    DefaultValueFactory = _ => OperatorOptions.DefaultAdminPort,
    Description = "Serves /metrics and /healthz.",
};
var apiUrl = new Option<string>("--api-url") { Description = "Where nodes reach that port, to pass on changes to objects." };
var logFormat = new Option<string>("--log-format") { DefaultValueFactory = _ => "text" }.AcceptOnlyFromAmong("text", "json");
ingests.Validators.Add(given =>
{
    if (given.Tokens is [var token] && int.TryParse(token.Value, out var count) && count < 1)
    {
        given.AddError("--ingest-concurrency must be at least 1.");
    }
});

var run = new Command("run", "Runs the controllers, against the pod's own cluster or the current kubeconfig.")
{
    image, pullPolicy, pullSecrets, platformUser, ownNamespace, lease, watched, domain, ingests, port, apiUrl, logFormat,
};
run.SetAction(parsed => OperatorHost.RunAsync(new()
{
    Image = parsed.GetRequiredValue(image),
    ImagePullPolicy = parsed.GetRequiredValue(pullPolicy),
    ImagePullSecrets = parsed.GetValue(pullSecrets) ?? [],
    PlatformAssignsUser = parsed.GetValue(platformUser),
    OwnNamespace = parsed.GetRequiredValue(ownNamespace),
    Lease = parsed.GetRequiredValue(lease),
    Namespaces = [.. (parsed.GetValue(watched) ?? []).Distinct()],
    ClusterDomain = parsed.GetRequiredValue(domain),
    MaxIngests = parsed.GetValue(ingests),
    AdminPort = parsed.GetValue(port),
    ApiUrl = parsed.GetValue(apiUrl),
    JsonLogs = parsed.GetValue(logFormat) == "json",
}));

var root = new Argument<DirectoryInfo>("root") { Description = "The root of the repository." }.AcceptExistingOnly();
var generate = new Command("generate", "Writes the CRDs, the chart's copy of them and their reference page.") { root };
generate.SetAction(parsed => GeneratedFiles.WriteTo(parsed.GetRequiredValue(root).FullName));

return await new RootCommand("The Kubernetes operator of Rondo.") { run, generate }.Parse(args).InvokeAsync();
