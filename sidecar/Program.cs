using System.CommandLine;
using System.Net;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

var role = new Option<Role>("--role") { Required = true, Description = "Storage, Interface or Manager." };
var name = new Option<string>("--name") { Required = true, Description = "The node's name in the cluster map." };
var data = new Option<string>("--data") { Required = true, Description = "The folder for packs, the cache and the last map." };
var credentials = new Option<string>("--credentials") { Required = true, Description = "The folder with ca.crt, tls.crt and tls.key." };
var bind = new Option<string?>("--bind") { Description = "The address to listen on; all when left out." };
var viewerPort = new Option<int>("--viewer-port") { DefaultValueFactory = _ => 8080 };
var adminPort = new Option<int>("--admin-port") { DefaultValueFactory = _ => 8081 };
var nodePort = new Option<int>("--node-port") { DefaultValueFactory = _ => 8082 };
var sharers = new Option<int>("--device-sharers") { DefaultValueFactory = _ => 1, Description = "Storage nodes on this device." };

var command = new RootCommand("One node of a Rondo cluster. The operator and `rondo up` start it.")
{
    role, name, data, credentials, bind, viewerPort, adminPort, nodePort, sharers,
};
command.SetAction(async parsed =>
{
    var options = new NodeOptions
    {
        Role = parsed.GetRequiredValue(role),
        Name = parsed.GetRequiredValue(name),
        DataDirectory = parsed.GetRequiredValue(data),
        CredentialsDirectory = parsed.GetRequiredValue(credentials),
        Bind = parsed.GetValue(bind) is { } address ? IPAddress.Parse(address) : IPAddress.IPv6Any,
        ViewerPort = parsed.GetValue(viewerPort),
        AdminPort = parsed.GetValue(adminPort),
        NodePort = parsed.GetValue(nodePort),
        DeviceSharers = parsed.GetValue(sharers),
    };
    var module = (IRoleModule?)Activator.CreateInstance(Type.GetType($"Rondo.Sidecar.{options.Role}.{options.Role}Module", throwOnError: true)!);
    await using var app = NodeHost.Build(options, module!);
    await app.RunAsync();
});
return await command.Parse(args).InvokeAsync();
