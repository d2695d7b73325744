# One image for the operator, the nodes, ingest and the rondo command: docker build -t rondo:0.2.0 .
FROM --platform=$BUILDPLATFORM node:24-slim AS players
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts

FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /src
COPY . .
COPY --from=players /src/node_modules node_modules
RUN for project in src/Cli operator; do \
      dotnet publish "$project" --arch "$TARGETARCH" --no-self-contained -p:PublishReadyToRun=true --output /app || exit 1; \
    done

FROM mcr.microsoft.com/dotnet/aspnet:10.0
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ffmpeg \
 && rm -rf /var/lib/apt/lists/*
COPY --from=bluenviron/mediamtx:1.17.1 /mediamtx /usr/local/bin/mediamtx
COPY --from=build /app /app
ENV PATH=/app:$PATH
USER 1654:1654
EXPOSE 8080 8081 8082 8083 1935 1935/udp
CMD ["rondo", "--help"]
