using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rondo.Cli.Up;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli;

/// <summary>A small web server that lives for as long as the command wants it.</summary>
internal static class CommandSites
{
    public static WebApplication Build(IPEndPoint address, CertificateFiles? certificate = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(address, port => port.UseCertificate(certificate)));
        builder.Services.AddRoutingCore().AddLogging().AddSingleton<IHostLifetime, CommandLifetime>();
        return builder.Build();
    }
}
