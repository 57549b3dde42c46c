FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json .editorconfig Directory.* ./
COPY src src
RUN dotnet publish src/PerspectiveApi -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
RUN install -d -m 700 -o "$APP_UID" /data
COPY --from=build /app /app
USER $APP_UID
# The base image makes the service listen on port 8080 of every address, which it does only with API keys.
ENV Perspective__DataDirectory=/data Logging__Console__FormatterName=json
EXPOSE 8080
VOLUME /data
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s CMD ["/app/perspective", "health", "http://127.0.0.1:8080"]
ENTRYPOINT ["/app/perspective"]
CMD ["serve"]
