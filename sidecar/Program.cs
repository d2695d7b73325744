using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

var role = new Option<Role>("--role") { Required = true, Description = "Storage, Interface or Manager." };
var name = new Option<string>("--name") { Required = true, Description = "The node's name in the cluster map." };
var prefix = new Option<string>("--name-prefix") { Description = "Cut from the start of the name, which is then a pod's." };
var data = new Option<string>("--data") { Required = true, Description = "The folder for packs, the cache and the last map." };
var credentials = new Option<string>("--credentials")
{
    Required = true,
    Description = "The folder with ca.crt, tls.crt and tls.key.",
};
var bind = new Option<string?>("--bind") { Description = "The address to listen on; all when left out." };
var viewerPort = new Option<int>("--viewer-port") { DefaultValueFactory = _ => 8080 };
var adminPort = new Option<int>("--admin-port") { DefaultValueFactory = _ => 8081 };
var nodePort = new Option<int>("--node-port") { DefaultValueFactory = _ => 8082 };
var sharers = new Option<int>("--device-sharers")
{
    DefaultValueFactory = _ => 1,
    Description = "Nodes that read from this device.",
};
var sharePort = new Option<bool>("--share-viewer-port") { Description = "Listen on the viewer port beside other nodes." };
var listen = new Option<string?>("--listen") { Description = "A second address and port for viewers." };
var certificate = new Option<string?>("--tls-cert") { Description = "A PEM file that makes that address HTTPS." };
var key = new Option<string?>("--tls-key") { Description = "The certificate's key, if it is in another file." };
var logFormat = new Option<LogFormat>("--log-format") { Description = "Json unless given." };
var exitWithParent = new Option<bool>(ParentWatcher.Flag) { Description = "End when standard input closes." };

var command = new RootCommand("One node of a Rondo cluster. The operator and `rondo up` start it.")
{
    role, name, prefix, data, credentials, bind, viewerPort, adminPort, nodePort, sharers, sharePort, logFormat, exitWithParent,
    listen, certificate, key,
};
command.SetAction(async parsed =>
{
    if (parsed.GetValue(exitWithParent))
    {
        // A node is safe to kill at any point, and a drain would keep the ports and the data folder from a new cluster.
        ParentWatcher.Watch(Process.GetCurrentProcess().Kill);
    }

    var given = parsed.GetRequiredValue(name);
    var cut = parsed.GetValue(prefix) ?? "";
    var anyAddress = Socket.OSSupportsIPv6 ? IPAddress.IPv6Any : IPAddress.Any;
    var options = new NodeOptions
    {
        Role = parsed.GetRequiredValue(role),
        Name = given.StartsWith(cut, StringComparison.Ordinal) ? given[cut.Length..] : given,
        DataDirectory = parsed.GetRequiredValue(data),
        CredentialsDirectory = parsed.GetRequiredValue(credentials),
        Bind = parsed.GetValue(bind) is { } address ? IPAddress.Parse(address) : anyAddress,
        ViewerPort = parsed.GetValue(viewerPort),
        AdminPort = parsed.GetValue(adminPort),
        NodePort = parsed.GetValue(nodePort),
        DeviceSharers = parsed.GetValue(sharers),
        SharesViewerPort = parsed.GetValue(sharePort),
        Seeds = Environment.GetEnvironmentVariable(PeerSettings.SeedsVariable)?.Split(',', StringSplitOptions.RemoveEmptyEntries) ?? [],
        LogFormat = parsed.GetValue(logFormat),
        PublicAddress = parsed.GetValue(listen) is { } second ? IPEndPoint.Parse(second) : null,
        Certificate = parsed.GetValue(certificate) is { } file ? new(file, parsed.GetValue(key) ?? file) : null,
    };
    try
    {
        await using var app = NodeHost.Build(options);
        using var idleMemory = IdleMemory.Start();
        await app.RunAsync();
        return 0;
    }
    catch (Exception error) when (error is IOException or UnauthorizedAccessException or SocketException or CryptographicException)
    {
        await Console.Error.WriteLineAsync($"{options.Name} cannot run: {error.Message}");
        return 1;
    }
});
return await command.Parse(args).InvokeAsync();
